id: guosen
title: {zh: 国信证券基准等级（加分项为本系统所设）, en: "Guosen base grade, with add-ons of our own"}
summary:
  zh: 原文列出五项因素和等级区间，但未公布分值与权重。基准分取自其类型表；四个加分项由本系统设定，并非国信证券的规定。
  en: The source names five factors and the grade ranges, but publishes no points or weights. The base comes from its table of types. The four add-ons are ours, not Guosen's.
source:
  publisher: {zh: 国信证券, en: Guosen Securities}
  title: 国信证券公募基金产品风险评级方法说明
schedule: {every: quarter, new_fund_days: 3}

labels:
  R3: {zh: 中等风险, en: Medium risk}

readings:
  nearest_type:
    zh: 原文未列出的类型（FOF、中长期理财、保本等）归入最接近的已列类型。
    en: A type that the source does not name (FOF, longer-term wealth, guaranteed) stands with the nearest one that it does.
  term:
    zh: 期限加分为本系统所设：锁定期满 12 个月加 0.25，满 36 个月加 0.5；未填视为无锁定期。
    en: "The term add-on is ours: 0.25 for a lock-up of 12 months, 0.5 for 36. A blank means no lock-up."
  size:
    zh: 规模加分为本系统所设：最近两期报告间资产净值下降 30% 加 0.25，下降 50% 加 0.5；成立未满 3 个月不加分，此后仅有一期报告的视为缺失。
    en: "The size add-on is ours: 0.25 for a fall of 30% between the last two reports, 0.5 for 50%. It adds nothing under 3 months old; after that, a single report leaves it missing."
  volatility:
    zh: 波动加分为本系统所设：近 3 个月日波动率达到近 36 个月的 1.5 倍加 0.25，2 倍加 0.5；成立未满 3 个月不加分，此后波动率为 0 的视为缺失。
    en: "The volatility add-on is ours: 0.25 where daily volatility over 3 months is 1.5 times that over 36, 0.5 at twice. It adds nothing under 3 months old; after that, a volatility of 0 leaves it missing."
  violations:
    zh: 违规加分为本系统所设：近 12 个月 1 次加 0.5，2 次及以上加 1。
    en: "The violations add-on is ours: 0.5 for one in the last 12 months, 1 for more."

groups:
  new_fund:
    title: {zh: 成立未满 3 个月, en: Under 3 months old}
    when: {age_months: "< 3"}

values:
  fall:
    title: {zh: 规模降幅, en: Fall in net assets}
    measure: {reported_fall: {figure: net_assets}}
  recent_sigma:
    title: {zh: 近期波动率, en: Recent volatility}
    measure: {daily_volatility: {months: 3}}
  usual_sigma:
    title: {zh: 历史波动率, en: Long-run volatility}
    measure: {daily_volatility: {months: 36}}

factors:
  base:
    title: {zh: 产品要素（基准分）, en: Product type (base)}
    kind: qualitative
    readings: [nearest_type]
    lookup:
      role: {senior: 3, leveraged: 5}
      category:
        money, fof_money, wealth_short: 1
        bond_pure, bond_short, bond_index, fof_bond, wealth_long: 2
        bond_primary, bond_secondary, bond_convertible: 3
        equity, equity_index, equity_enhanced_index, fof_equity: 3
        hybrid_equity, hybrid_flexible, hybrid_balanced, hybrid_bond, guaranteed, long_short, fof_hybrid: 3
        gold, commodity, fof_alternative, reits: 4
        special: none
  term:
    title: {zh: 投资期限, en: Term}
    kind: qualitative
    readings: [term]
    formula: lock_months
    points: {"[0, 12)": 0, "[12, 36)": 0.25, "[36, ∞)": 0.5}
  size:
    title: {zh: 规模变动, en: Change in size}
    kind: quantitative
    readings: [size]
    cases:
      - {when: {new_fund: true}, then: 0}
      - then: fall
    points: {"(-∞, 30%)": 0, "[30%, 50%)": 0.25, "[50%, ∞)": 0.5}
  volatility:
    title: {zh: 近期与历史波动率之比, en: Recent over long-run volatility}
    kind: quantitative
    readings: [volatility]
    cases:
      - {when: {new_fund: true}, then: 0}
      - {when: {any: [{recent_sigma: 0}, {usual_sigma: 0}]}, then: unknown}
      - then: recent_sigma / usual_sigma
    points: {"(-∞, 1.5)": 0, "[1.5, 2)": 0.25, "[2, ∞)": 0.5}
  violations:
    title: {zh: 违规事项, en: Violations}
    kind: qualitative
    readings: [violations]
    measure: {event_count: {months: 12}}
    points: {"0": 0, "1": 0.5, ">= 2": 1}

score:
  title: {zh: 风险等级得分, en: Risk score}
  adjustments: true

grades: {"(-∞, 2)": R1, "[2, 3)": R2, "[3, 4)": R3, "[4, 5)": R4, "[5, ∞)": R5}

rules:
  no_rule:
    title: {zh: 原文对此类基金没有规定, en: The source has no rule for this category}
    when: {base: none}
    grade: none
  by_score:
    title: {zh: 按基准分加各加分项定级, en: Graded by its base plus add-ons}
    grade: score_grade
