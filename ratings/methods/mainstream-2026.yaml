id: mainstream-2026
title: {zh: 主流评级法（2026）, en: Mainstream table (2026)}
summary:
  zh: 本系统推荐的方法，涵盖 2026 年细则要求考虑的全部因素。类型决定基础等级，每级 10 分；波动明显高于沪深 300 指数的上调，因此市场整体的大起大落不会改变全部产品的等级。其余因素加分，累计满 10 分上调一级。每级再按近期风险分为九档，分档不影响等级。
  en: Our own method, and the one that we recommend. It considers every factor that the 2026 rules name. Type sets the grade, at 10 points a grade, and volatility well above the CSI 300's raises it, so a wild or a calm year does not regrade every fund. The other factors add points, and 10 of them add a grade. Recent risk sorts each grade into nine steps without moving it.
schedule: {every: quarter}
sub_grades: 9

readings:
  short_history:
    zh: 已载入的净值不足 36 个月但满 24 个月的，按已有区间计算；成立较晚的，自成立日起计算。
    en: Where the NAV on record starts under 36 but at least 24 months ago, that is the window. A younger fund is measured from its inception.
  no_index:
    zh: 缺少沪深 300 指数（代码 000300）的行情或基金净值，无法比较时，指数的年化波动率按 15% 至 35% 计。
    en: Where a fund cannot be compared with the CSI 300 (index 000300) for lack of closes or NAV, the index's annual volatility stands for 15% to 35%.
  no_nav:
    zh: 净值缺失或停更时，波动率按 0 至该类型的合理上限计，最大回撤按 0 至该上限的两倍计；近一年已知的数值更高的，以其为上限。
    en: Where NAV is missing or stale, volatility stands for 0 up to the most that the type plausibly reaches, and drawdown for 0 up to twice that. A higher figure known for the last year takes its place.

groups:
  new_fund:
    title: {zh: 成立未满 6 个月, en: Under 6 months old}
    when: {age_months: "< 6"}
  broad_index:
    title: {zh: 宽基指数基金, en: Broad index fund}
    when: {category: [equity_index, equity_enhanced_index], sector_theme: false, board.chinext: false}

values:
  risk:
    title: {zh: 相对沪深 300 的风险, en: Risk relative to the CSI 300}
    readings: [short_history]
    formula: (2 * relative_3y + relative_1y) / 3
    missing: [volatility_3y / 35%, volatility_3y / 15%]
  risk_level:
    title: {zh: 相对风险的档位, en: Level of relative risk}
    formula: risk
    points: {"[0, 0.05)": 10, "[0.05, 0.3)": 20, "[0.3, 1.2)": 30, "[1.2, 1.8)": 40, "[1.8, ∞)": 50}
  recent_risk:
    title: {zh: 近期风险, en: Recent risk}
    formula: (risk + relative_3m) / 2 + drawdown_1y
  relative_3y:
    title: {zh: 三年相对波动率, en: Three-year relative volatility}
    measure: {relative_volatility: {months: 36, at_least: 24, index: "000300"}}
  relative_1y:
    title: {zh: 一年相对波动率, en: One-year relative volatility}
    measure: {relative_volatility: {months: 12, index: "000300"}}
  relative_3m:
    title: {zh: 三个月相对波动率, en: Three-month relative volatility}
    measure: {relative_volatility: {months: 3, index: "000300"}}
    missing: [0, risk]
  volatility_3y:
    title: {zh: 三年波动率, en: Three-year volatility}
    readings: [no_index]
    measure: {annual_volatility: {months: 36, at_least: 24}}
    missing: [0, "max(plausible_volatility, volatility_1y)"]
  volatility_1y:
    title: {zh: 一年波动率, en: One-year volatility}
    formula: volatility_12m
    missing: [0, plausible_volatility]
  drawdown_3y:
    title: {zh: 三年最大回撤, en: Three-year drawdown}
    measure: {max_drawdown: {months: 36, at_least: 24}}
    missing: [drawdown_1y, "max(2 * plausible_volatility, drawdown_1y)"]
  drawdown_1y:
    title: {zh: 一年最大回撤, en: One-year drawdown}
    measure: {max_drawdown: {months: 12}}
    missing: [0, 2 * plausible_volatility]
  drawdown_floor:
    title: {zh: 回撤的档位, en: Level of drawdown}
    readings: [short_history]
    formula: drawdown_3y
    grades: {"[0, 0.5%)": R1, "[0.5%, 10%)": R2, "[10%, 100%]": R3}
  plausible_volatility:
    title: {zh: 该类型波动率的合理上限, en: Highest plausible volatility for the type}
    unit: percent
    readings: [no_nav]
    lookup:
      role: {senior: 15%, leveraged: 50%}
      category:
        money, fof_money, wealth_short: 0.5%
        bond_short, bond_pure, bond_index, wealth_long: 5%
        bond_primary, bond_secondary, fof_bond, hybrid_bond, guaranteed, long_short: 15%
        bond_convertible, hybrid_balanced, fof_hybrid, fof_equity, gold, reits: 25%
        hybrid_flexible, hybrid_equity, equity, equity_index, equity_enhanced_index: 40%
        commodity, fof_alternative, special: 40%
  reported_position:
    title: {zh: 季报股票仓位均值, en: Reported stock position}
    measure: {reported: {figure: position, last: 4}}
    missing: [stock_min, stock_max]

factors:
  type:
    title: {zh: 类型与结构, en: Type and structure}
    kind: qualitative
    lookup:
      role: {senior: 30, leveraged: 50}
      category:
        money, fof_money, wealth_short: 10
        bond_short, bond_pure, bond_index, bond_primary, bond_secondary, fof_bond, wealth_long: 20
        bond_convertible, hybrid_bond, guaranteed, long_short, reits: 30
        hybrid_balanced, hybrid_flexible, hybrid_equity, fof_hybrid, fof_equity: 30
        equity, equity_index, equity_enhanced_index: 30
        gold, commodity, fof_alternative: 40
        special: 50
  volatility:
    title: {zh: 波动高于其类型的加分, en: Volatility above its type}
    kind: quantitative
    cases:
      - {when: {new_fund: true}, then: 0}
      - {when: {broad_index: true, risk: "< 1.3"}, then: 0}
      - then: max(risk_level - type, 0)
  position:
    title: {zh: 股票仓位, en: Stock position}
    kind: quantitative
    cases:
      - {when: {new_fund: true}, then: stock_max}
      - {when: {category: [gold, commodity, fof_alternative, reits]}, then: stock_max}
      - then: reported_position
    points: {"[0%, 30%]": 0, "(30%, 80%)": 1, "[80%, ∞)": 2}
  benchmark:
    title: {zh: 业绩基准的权益权重, en: Equity weight of the benchmark}
    kind: quantitative
    formula: benchmark_equity_weight
    points: {"[0%, 30%]": 0, "(30%, 80%)": 1, "[80%, 100%]": 2}
  leverage:
    title: {zh: 杠杆, en: Leverage}
    kind: quantitative
    measure: {reported: {figure: leverage, last: 2}}
    points: {"[0, 1.4]": 0, "(1.4, ∞)": 1}
  complexity:
    title: {zh: 投资范围与估值的复杂度, en: Complexity of scope and valuation}
    kind: qualitative
    formula: max(scope_complexity, valuation_complexity)
    points: {"[1, 2]": 0, "(2, 4)": 1, "[4, 5]": 2}
  terms:
    title: {zh: 募集、运作与申赎条款, en: "Offering, operating and dealing terms"}
    kind: qualitative
    cases:
      - when: {any: [{private: true}, {closed_end: true}, {lock_months: ">= 36"}]}
        then: 4
      - when: {lock_months: ">= 12"}
        then: 2
      - then: 0
  violations:
    title: {zh: 基金违规, en: The fund's violations}
    kind: qualitative
    measure: {event_count: {months: 36}}
    points: {"0": 0, "1": 5, ">= 2": 10}
  manager:
    title: {zh: 管理人的合规与内控, en: The manager's compliance and controls}
    kind: qualitative
    measure: {event_count: {kinds: [misconduct, operational_error], months: 36}}
    points: {"0": 0, "1": 2, ">= 2": 5}

grades: {"[10, 20)": R1, "[20, 30)": R2, "[30, 40)": R3, "[40, 50)": R4, "[50, ∞)": R5}

floors:
  stock_cap:
    title: {zh: 股票仓位上限超过 30% 的不低于 R3, en: At least R3 with a stock cap over 30%}
    when: {stock_max: "> 30%"}
    grade: R3
  abroad:
    title: {zh: QDII 基金不低于 R3, en: At least R3 for a QDII fund}
    when: {qdii: true}
    grade: R3
  stocks_abroad:
    title: {zh: QDII 股票基金不低于 R4, en: At least R4 for a QDII stock fund}
    when:
      qdii: true
      any: [{category: [equity, equity_index, equity_enhanced_index, fof_equity]}, {stock_min: ">= 80%"}]
    grade: R4
  young_boards:
    title: {zh: 科创板、北交所基金不低于 R4, en: At least R4 for a STAR Market or Beijing Stock Exchange fund}
    when: {any: [{board.star: true}, {board.bse: true}]}
    grade: R4
  past_loss:
    title: {zh: 不低于其回撤对应的等级, en: Never below the grade for its drawdown}
    when: {new_fund: false}
    grade: drawdown_floor
  sharp_falls:
    title:
      zh: 波动高于市场，且为行业主题基金或曾深度回撤的，不低于 R4
      en: At least R4 if more volatile than the market, and in one sector or after a deep fall
    when:
      new_fund: false
      broad_index: false
      risk: ">= 1.1"
      any: [{sector_theme: true}, {drawdown_3y: ">= 40%"}]
    grade: R4

sub_grading:
  by: recent_risk
  edges:
    R1: [0.005, 0.01, 0.015, 0.02, 0.025, 0.03, 0.035, 0.04]
    R2: [0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.25, 0.3]
    R3: [0.4, 0.6, 0.8, 0.9, 1, 1.1, 1.2, 1.3]
    R4: [1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2]
    R5: [2, 2.2, 2.4, 2.6, 2.8, 3, 3.5, 4]

lowering: {after_months: 3, margins: {risk: 5%}}

overrides:
  - title: {zh: 人工调整一般只调高，不调低。, en: Overrides normally go up only.}
