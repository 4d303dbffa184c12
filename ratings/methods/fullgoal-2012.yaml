id: fullgoal-2012
title: {zh: 富国基金 RICI 指数（2012）, en: Fullgoal RICI index (2012)}
summary:
  zh: 由合同股票仓位上限、近一年收益的偏离程度和违规记录合成 0 至 100 的指数，分低、中等、高三档，再作定性调整。
  en: An index from 0 to 100 made of the contract's stock cap, how unusual the last year's return was, and violations. It gives three grades, with qualitative rules on top.
source:
  publisher: {zh: 富国基金管理有限公司, en: Fullgoal Fund Management}
  title: 富国基金管理有限公司基金产品风险等级评价说明
  date: 2012-10-10
schedule: {every: year}

labels:
  R1: {zh: 低风险, en: Low risk}
  R3: {zh: 中等风险, en: Medium risk}
  R5: {zh: 高风险, en: High risk}

readings:
  three_grades:
    zh: 原文的低、中等、高三档对应 R1、R3、R5。
    en: The source's low, medium and high are R1, R3 and R5.
  nearest_type:
    zh: 原文未列出的类型（FOF、保本、股票多空等）归入最接近的已列类型。
    en: A type that the source does not name (FOF, guaranteed, long-short) stands with the nearest one that it does.
  returns:
    zh: r 取近 12 个月的收益率；μ 取近 36 个月首末两点间按每年 365.25 天复合的收益率；σ 取该期间的年化波动率。
    en: r is the return over 12 months. μ is the return over 36 months, compounded per 365.25 days between its first and last points, and σ is that window's annual volatility.
  edges:
    zh: 原文未规定端点。恰为 60 属高风险；恰为 30 属低风险，否则在收益率下行的年份所有货币基金都会成为中等风险。
    en: The source leaves the edges open. Exactly 60 is high. Exactly 30 is low, or every money fund would be medium in a year of falling yields.
  guaranteed_is_low:
    zh: 原文称保本基金“可”认定为低风险，这里一律如此认定。
    en: The source says that a guaranteed fund may be graded low; here it always is.

values:
  initial_grade:
    title: {zh: 初始评级, en: Initial grade}
    readings: [nearest_type]
    lookup:
      role: {senior: R1, leveraged: R5}
      category:
        equity, equity_index, equity_enhanced_index, fof_equity: R5
        hybrid_equity, hybrid_flexible, hybrid_balanced, long_short, fof_hybrid: R5
        hybrid_bond: R3
        bond_pure, bond_short, bond_index, bond_primary, bond_secondary, bond_convertible, fof_bond: R3
        wealth_short, wealth_long: R3
        guaranteed, money, fof_money: R1
        gold, commodity, fof_alternative, reits, special: none
  r:
    title: {zh: 近一年收益率 r, en: Last year's return r}
    measure: {total_return: {months: 12}}
  mu:
    title: {zh: 三年复合年收益率 μ, en: Three-year annual return μ}
    measure: {annual_return: {months: 36}}
  sigma:
    title: {zh: 三年收益率标准差 σ, en: Three-year volatility σ}
    readings: [returns]
    measure: {annual_volatility: {months: 36}}
  deviation:
    title: {zh: 收益偏离倍数, en: Deviation in σ}
    formula: (r - mu) / sigma

factors:
  stock_cap:
    title: {zh: 股票仓位上限 F₁, en: Stock cap F₁}
    kind: quantitative
    weight: 60%
    formula: min(stock_max / 95%, 1)
  performance:
    title: {zh: 业绩与波动 F₂, en: Performance and volatility F₂}
    kind: quantitative
    weight: 30%
    cases:
      - {when: {age_months: "< 12"}, then: 1}
      - {when: {sigma: 0}, then: 1}
      - {when: {deviation: "<= -2.56"}, then: 1}
      - {when: {deviation: "> 2.56"}, then: 0}
      - then: min(abs(deviation) / 2.56, 1)
  violations:
    title: {zh: 违规记录 F₃, en: Violations F₃}
    kind: qualitative
    weight: 10%
    measure: event_count
    points: {"0": 0, ">= 1": 1}

score:
  title: RICI
  scale: 100
  shown_when: {role: ordinary}

grades: {"[0, 30]": R1, "(30, 60)": R3, "[60, 100]": R5}

rules:
  graded_share:
    title: {zh: 分级份额：优先份额为低风险，杠杆份额为高风险, en: "A graded share: senior is low risk, leveraged is high"}
    when: {role: [senior, leveraged]}
    grade: initial_grade
  no_rule:
    title: {zh: 原文对此类基金没有规定, en: The source has no rule for this category}
    when: {initial_grade: none}
    grade: none
  guaranteed:
    title: {zh: 保本基金为低风险, en: A guaranteed fund is low risk}
    readings: [guaranteed_is_low]
    when: {category: guaranteed}
    grade: R1
  new_fund:
    title: {zh: 运作不满一年，沿用初始评级, en: "Under a year old, it keeps its initial grade"}
    when: {age_months: "< 12"}
    grade: initial_grade
  may_hold_stock:
    title: {zh: 按 RICI 定级；可投资股票的基金不低于中等风险, en: "Graded by RICI, and at least medium since it may hold stocks"}
    readings: [edges]
    when: {stock_max: "> 0"}
    grade: max(score_grade, R3)
  by_index:
    title: {zh: 按 RICI 定级, en: Graded by RICI}
    readings: [edges]
    grade: score_grade

overrides:
  - title: {zh: 人工调整一般只调高，不调低。, en: Overrides normally go up only.}
