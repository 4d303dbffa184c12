id: haitong-2013
title: {zh: 海通同类排名（2013）, en: Haitong peer ranking (2013)}
summary:
  zh: 新基金和多数类型按类型表定级；满 15 个月的主动股票型和混合型基金按风险得分排名，以 35%、50%、15% 分为三档。原文对全市场排名，这里只对已载入的基金排名。
  en: New funds and most types are graded by a table. Active equity and hybrid funds 15 months old are ranked by score and split 35%, 50%, 15%. The source ranks the whole market; we rank the funds that are loaded.
source:
  publisher: {zh: 海通, en: Haitong}
  title: 海通基金风险评级制度（201303）
  date: 2013-03
schedule: {every: month}

readings:
  nearest_type:
    zh: 原文未列出的类型归入最接近的已列类型；没有相近类型的不予评级。
    en: A type that the source does not name stands with the nearest one that it does. With none near, it is unrated.
  low_leverage:
    zh: 初始杠杆低于 2 倍的债券激进份额也定为 R4。
    en: A leveraged bond share with initial leverage below 2 is R4 as well.
  qdii_theme:
    zh: QDII 黄金、商品、REITs（视为 QDII-主题）以及偏债混合以外的 QDII 混合型基金也定为 R5。
    en: QDII gold, commodity and REITs funds (as theme funds), and QDII hybrids other than bond-leaning ones, are R5 too.
  no_report:
    zh: 没有季报仓位时，成立未满 6 个月的按类型表定级，其余按合同仓位范围计。
    en: With no reported position, a fund under 6 months old takes the table's grade, and an older one the contract's range.
  qdii_in_pool:
    zh: 同类型的 QDII 基金也进入排名池。
    en: QDII funds of these types are in the pool too.
  ranks:
    zh: 各指标在池内有该指标的基金中取（平均名次 − 1）/（n − 1）；n 为 1 时取 0.5。
    en: Each indicator becomes (average rank − 1) / (n − 1) among the pool's funds that have it, or 0.5 if n is 1.
  conduct:
    zh: 三项定性指标权重相等；投资比例越界按近 12 个月计；原文未给出公式的基金规模因素不计。
    en: The three qualitative indicators weigh the same. Limit breaches count for 12 months. Fund size, for which the source gives no formula, is left out.

groups:
  seasoned:
    title: {zh: 设立（或进入当前阶段）满 15 个月, en: 15 months since inception or the current phase}
    when: {phase_months: ">= 15"}
  pool:
    title: {zh: 排名池内的基金, en: In the ranking pool}
    when:
      role: ordinary
      category: [equity, hybrid_equity, hybrid_flexible, hybrid_balanced]
      seasoned: true

values:
  table_grade:
    title: {zh: 类型表等级, en: Grade by type}
    readings: [nearest_type]
    lookup:
      role: {senior: R2, leveraged: R5}
      category:
        equity, equity_index, equity_enhanced_index: R5
        hybrid_equity: R4
        hybrid_flexible, hybrid_balanced, hybrid_bond: R3
        guaranteed: R2
        bond_pure, bond_short, bond_index, bond_primary, bond_secondary, bond_convertible, wealth_long: R2
        wealth_short, money: R1
        long_short, fof_equity, fof_hybrid, fof_bond, fof_money: none
        gold, commodity, fof_alternative, reits, special: none
  leverage_grade:
    title: {zh: 激进份额的杠杆, en: Leverage of the share}
    readings: [low_leverage]
    formula: initial_leverage
    grades: {"[0, 3.5)": R4, "[3.5, ∞)": R5}
  starting_grade:
    title: {zh: 发行时的等级, en: Grade at launch}
    cases:
      - {when: {category: guaranteed, stock_max: "> 20%"}, then: R3}
      - then: table_grade
  last_position:
    title: {zh: 最近一期股票仓位, en: Last stock position}
    measure: {reported: {figure: stock_position}}
  position_grade:
    title: {zh: 股票仓位, en: Stock position}
    cases:
      - {when: {last_position: known}, then: last_position}
      - {then: last_position, readings: [no_report]}
    missing: [stock_min, stock_max]
    grades: {"[0, 20%]": R1, "(20%, 65%]": R3, "(65%, 80%]": R4, "(80%, ∞)": R5}
  sigma:
    title: {zh: 日收益率标准差, en: Daily deviation}
    measure: {daily_volatility: {months: 12, deviation: population}}
  market_beta:
    title: {zh: 相对沪深 300 的贝塔, en: Beta to the CSI 300}
    measure: {beta: {months: 12, index: "000300"}}
  top_ten:
    title: {zh: 前十大重仓股占比, en: Top ten's share of stocks}
    measure: {reported: {figure: top10_share}}
  invested:
    title: {zh: 股票及基金仓位, en: Position in stocks and funds}
    measure: {reported: {figure: stock_position, plus: fund_position}}
  breach_count:
    title: {zh: 投资比例越界次数, en: Number of limit breaches}
    measure: {event_count: {kinds: [limit_breach], months: 12}}
  misconduct_points:
    title: {zh: 公司违规扣分, en: Company's misconduct points}
    measure: {fading_events: {kinds: [misconduct], months: 12}}
  error_points:
    title: {zh: 公司差错扣分, en: Company's error points}
    measure: {fading_events: {kinds: [operational_error], months: 12}}
  ranked_grade:
    title: {zh: 池内得分更高的基金占比, en: Share of the pool that scores higher}
    share_above: {of: score, among: {pool: true}, at_least: 20}
    grades: {"[0, 35%)": R5, "[35%, 85%)": R4, "[85%, 100%]": R3}

factors:
  volatility:
    title: {zh: 标准差, en: Standard deviation}
    kind: quantitative
    weight: {domestic: 45%, qdii: 72%}
    rank: {of: sigma, among: {pool: true}}
  beta:
    title: {zh: 贝塔值, en: Beta}
    kind: quantitative
    weight: {domestic: 27%}
    rank: {of: market_beta, among: {pool: true, qdii: false}}
  concentration:
    title: {zh: 重仓股集中度, en: Concentration}
    kind: quantitative
    weight: {domestic: 18%}
    rank: {of: top_ten, among: {pool: true, qdii: false}}
  position:
    title: {zh: 仓位, en: Position}
    kind: quantitative
    weight: {qdii: 18%}
    rank: {of: invested, among: {pool: true}}
  breaches:
    title: {zh: 投资比例的遵守, en: Keeping to limits}
    kind: qualitative
    weight: 10% / 3
    rank: {of: breach_count, among: {pool: true}}
  misconduct:
    title: {zh: 公司及其人员违规, en: Company misconduct}
    kind: qualitative
    weight: 10% / 3
    rank: {of: misconduct_points, among: {pool: true}}
  errors:
    title: {zh: 信息披露和风险控制, en: Disclosure and risk control}
    kind: qualitative
    weight: 10% / 3
    rank: {of: error_points, among: {pool: true}}

score:
  scale: 100
  readings: [ranks, conduct]
  shown_when: {pool: true}
  weight_sets:
    qdii: {title: QDII, when: {qdii: true}}
    domestic: {title: {zh: 境内基金, en: Domestic}}

rules:
  senior:
    title: {zh: 分级基金的稳健份额, en: A senior graded share}
    when: {role: senior}
    grade: table_grade
  leveraged_bond:
    title: {zh: 债券分级的激进份额，按初始杠杆定级, en: "A leveraged bond share, graded by initial leverage"}
    when:
      role: leveraged
      category: [bond_pure, bond_short, bond_index, bond_primary, bond_secondary, bond_convertible, wealth_short, wealth_long]
    grade: leverage_grade
  leveraged:
    title: {zh: 分级基金的激进份额, en: A leveraged graded share}
    when: {role: leveraged}
    grade: table_grade
  ranked:
    title: {zh: 按得分在排名池中的位置定级, en: Graded by its place in the pool}
    readings: [qdii_in_pool]
    when: {pool: true}
    grade: ranked_grade
    labels:
      R3: {zh: 中风险（稳健型）, en: Medium risk (steady)}
      R4: {zh: 中高风险（平衡型）, en: Medium to high risk (balanced)}
      R5: {zh: 高风险（激进型）, en: High risk (aggressive)}
  qdii_theme:
    title: {zh: QDII 主题及混合型基金为高风险, en: A QDII theme or hybrid fund is high risk}
    readings: [qdii_theme]
    when: {qdii: true, category: [gold, commodity, reits, hybrid_equity, hybrid_flexible, hybrid_balanced]}
    grade: R5
  no_rule:
    title: {zh: 原文对此类基金没有规定, en: The source has no rule for this category}
    when: {table_grade: none}
    grade: none
  seasoned_bond_hybrid:
    title: {zh: 满 15 个月的偏债混合型基金为中风险, en: A seasoned bond-leaning hybrid is medium risk}
    when: {category: hybrid_bond, seasoned: true}
    grade: R3
  before_first_report:
    title:
      zh: 成立未满 6 个月且尚无季报仓位，沿用发行时的等级
      en: Under 6 months old and with no reported position, it keeps its grade at launch
    readings: [no_report]
    when:
      category: [hybrid_flexible, hybrid_balanced, hybrid_bond, guaranteed]
      age_months: "< 6"
      last_position: missing
    grade: starting_grade
  new_hybrid:
    title:
      zh: 设立（或进入当前阶段）未满 15 个月，按类型表定级，并按股票仓位上调
      en: Under 15 months from inception or its current phase, it is graded by type and raised by its stock position
    when: {category: [hybrid_flexible, hybrid_balanced, hybrid_bond], phase_months: "< 15"}
    grade: max(starting_grade, position_grade)
  new_stock_fund:
    title:
      zh: 设立（或进入当前阶段）未满 15 个月，不参加排名，按类型表定级
      en: Under 15 months from inception or its current phase, it is graded by type and not ranked
    when: {category: [equity, hybrid_equity], phase_months: "< 15"}
    grade: table_grade
  guaranteed:
    title: {zh: 按类型表定级，并按股票仓位上调, en: "Graded by type, and raised by its stock position"}
    when: {category: guaranteed}
    grade: max(starting_grade, position_grade)
  by_table:
    title: {zh: 按类型表定级, en: Graded by type}
    grade: table_grade
