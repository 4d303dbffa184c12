id: fullgoal-2022
title: {zh: 富国基金七因素评分（2022）, en: Fullgoal seven-factor scorecard (2022)}
summary:
  zh: 公募基金采用第三方评级；其余产品按七项因素各评 1 至 5 分，加权后定级。发生风险事件时应重新评级。
  en: A public fund takes its third-party grade. Other products score 1 to 5 on seven weighted factors. A recorded risk event calls for a new rating.
source:
  publisher: {zh: 富国基金管理有限公司, en: Fullgoal Fund Management}
  title: 富国基金管理有限公司产品风险等级评价说明
  date: 2022-02
schedule: {every: year}

readings:
  nearest_type:
    zh: 原文未列出的类型（理财、保本、股票多空等）归入最接近的已列类型；特殊标的产品取原文两个分值中较高的 5 分。
    en: A type that the source does not name (wealth, guaranteed, long-short) stands with the nearest one that it does. Special assets take the higher of the source's two scores.
  negative_liquidity:
    zh: 流动性指标为负时计 1 分。
    en: Negative liquidity scores 1.
  leverage_limit:
    zh: 杠杆率为总资产与净资产之比。监管上限：封闭式、私募和保本产品为 2.0，其余货币基金为 1.2，其他为 1.4。不超上限计 1 分，否则低于 3 计 3 分，其余计 5 分。
    en: Leverage is total over net assets. The limit is 2.0 for closed-end, private and guaranteed funds, else 1.2 for money funds, else 1.4. At or under it scores 1; else under 3 scores 3; else 5.
  no_third_party:
    zh: 没有第三方评级的公募基金按评分表定级。
    en: A public fund with no third-party grade falls back on the scorecard.

groups:
  established:
    title: {zh: 成立满 6 个月, en: At least 6 months old}
    when: {age_months: ">= 6"}
  new_fund:
    title: {zh: 成立未满 6 个月, en: Under 6 months old}
    when: {age_months: "< 6"}

values:
  own_drawdown:
    title: {zh: 本基金最大回撤, en: Own drawdown}
    measure: {max_drawdown: {months: 6}}
  peer_drawdown:
    title: {zh: 同类最大回撤均值, en: Peers' drawdown}
    peer_mean: {of: own_drawdown, among: {established: true}}
  own_liquidity:
    title: {zh: 本基金流动性指标, en: Own liquidity gap}
    measure: {reported: {figure: institutional_share, less: liquid_assets, last: 2}}
  peer_liquidity:
    title: {zh: 同类流动性指标均值, en: Peers' liquidity gap}
    peer_mean: {of: own_liquidity, among: {established: true}}
  own_leverage:
    title: {zh: 本基金杠杆率, en: Own leverage}
    measure: {reported: {figure: leverage, last: 2}}
  peer_leverage:
    title: {zh: 同类杠杆率均值, en: Peers' leverage}
    peer_mean: {of: own_leverage, among: {established: true}}
  leverage_ratio:
    title: {zh: 杠杆率, en: Leverage ratio}
    cases:
      - {when: {new_fund: true}, then: peer_leverage}
      - then: own_leverage
  leverage_limit:
    title: {zh: 监管杠杆上限, en: Regulatory limit}
    cases:
      - when: {any: [{closed_end: true}, {private: true}, {category: guaranteed}]}
        then: 2.0
      - {when: {category: money}, then: 1.2}
      - then: 1.4
  excess_leverage:
    title: {zh: 超出上限的杠杆, en: Leverage over the limit}
    formula: leverage_ratio - leverage_limit

factors:
  type:
    title: {zh: 产品类型, en: Product type}
    kind: qualitative
    weight: 60%
    readings: [nearest_type]
    lookup:
      role: {senior: 3, leveraged: 5}
      category:
        money, fof_money: 1
        bond_pure, bond_short, bond_index, bond_primary, bond_secondary, fof_bond: 2
        wealth_short, wealth_long: 2
        equity, equity_index, equity_enhanced_index, fof_equity: 3
        hybrid_equity, hybrid_flexible, hybrid_balanced, hybrid_bond, guaranteed, long_short, fof_hybrid: 3
        bond_convertible, reits: 3
        gold, commodity, fof_alternative: 4
        special: 5
  scope:
    title: {zh: 投资范围的复杂度, en: Complexity of scope}
    kind: qualitative
    weight: 10%
    formula: scope_complexity
  drawdown:
    title: {zh: 最大回撤, en: Maximum drawdown}
    kind: quantitative
    weight: 10%
    cases:
      - {when: {new_fund: true}, then: peer_drawdown}
      - then: own_drawdown
    points: {"[0, 3%]": 1, "(3%, 10%]": 2, "(10%, 20%]": 3, "(20%, 40%]": 4, "(40%, ∞)": 5}
  liquidity:
    title: {zh: 流动性, en: Liquidity}
    kind: quantitative
    weight: 5%
    readings: [negative_liquidity]
    cases:
      - {when: {new_fund: true}, then: peer_liquidity}
      - then: own_liquidity
    points: {"(-∞, 10%]": 1, "(10%, 20%]": 2, "(20%, 30%]": 3, "(30%, 40%]": 4, "(40%, ∞)": 5}
  valuation:
    title: {zh: 估值的复杂度, en: Complexity of valuation}
    kind: qualitative
    weight: 5%
    formula: valuation_complexity
  leverage:
    title: {zh: 整体杠杆率, en: Leverage}
    kind: quantitative
    weight: 5%
    readings: [leverage_limit]
    cases:
      - {when: {leverage_ratio: ">= 3"}, then: 5}
      - {when: {excess_leverage: "> 0"}, then: 3}
      - then: 1
  violations:
    title: {zh: 违规次数, en: Violations}
    kind: qualitative
    weight: 5%
    measure: event_count
    points: {"0": 1, "1": 3, ">= 2": 5}

score:
  title: {zh: 总风险分值, en: Total risk score}

grades: {"[1.0, 1.6)": R1, "[1.6, 2.2)": R2, "[2.2, 2.8)": R3, "[2.8, 3.9)": R4, "[3.9, 5.0]": R5}

rules:
  third_party:
    title: {zh: 公募基金采用最新的第三方评级, en: A public fund takes its latest third-party grade}
    when: {private: false, third_party_grade: known}
    grade: third_party_grade
  guaranteed:
    title: {zh: 避险策略（保本）产品为低风险, en: A guaranteed product is low risk}
    when: {category: guaranteed, role: ordinary}
    grade: R1
  public_scorecard:
    title: {zh: 没有第三方评级，按评分表定级, en: "With no third-party grade, graded by the scorecard"}
    readings: [no_third_party]
    when: {private: false}
    grade: score_grade
  scorecard:
    title: {zh: 私募资管计划按评分表定级, en: A private plan is graded by the scorecard}
    grade: score_grade

overrides:
  - title:
      zh: 特殊标的、海外市场和单一行业主题产品的人工调整一般只调高，不调低。
      en: Overrides of special-asset, overseas and single-sector products normally go up only.
    when: {any: [{category: special}, {qdii: true}, {sector_theme: true}]}
