id: standard-2026
title: {zh: 标准评分法（2026）, en: Standard scorecard (2026)}
summary:
  zh: 本系统的默认方法，涵盖 2026 年细则要求考虑的全部因素。各因素评 0 至 100 分后加权；成立满 6 个月的基金主要看三年波动率和最大回撤，新基金看合同条款。各类型设有等级下限，每级再分三档。
  en: Our own method and the default, which considers every factor that the 2026 rules name. Each factor scores 0 to 100. From 6 months old a fund is graded mainly by three years of volatility and drawdown, and before that by its terms. Each category has a floor, and each grade three sub-grades.
schedule: {every: quarter}
sub_grades: 3

groups:
  new_fund:
    title: {zh: 成立未满 6 个月, en: Under 6 months old}
    when: {age_months: "< 6"}

values:
  reported_position:
    title: {zh: 季报股票仓位均值, en: Reported stock position}
    measure: {reported: {figure: position, last: 4}}
    missing: [stock_min, stock_max]
  category_floor:
    title: {zh: 类型的最低等级, en: Lowest grade for the type}
    lookup:
      role: {senior: R3, leveraged: R5}
      category:
        money, fof_money, wealth_short: R1
        bond_short, bond_pure, bond_index, bond_primary, bond_secondary, fof_bond, wealth_long: R2
        hybrid_bond, guaranteed, long_short, bond_convertible, gold, reits: R3
        hybrid_balanced, hybrid_flexible, hybrid_equity, fof_hybrid, fof_equity: R3
        equity, equity_index, equity_enhanced_index: R3
        commodity, fof_alternative: R4
        special: R5

factors:
  volatility:
    title: {zh: 净值波动率, en: Volatility}
    kind: quantitative
    weight: {established: 50%}
    measure: {annual_volatility: {months: 36}}
    points:
      "[0, 0.5%)": 0
      "[0.5%, 2%)": 15
      "[2%, 5%)": 25
      "[5%, 10%)": 40
      "[10%, 15%)": 55
      "[15%, 20%)": 70
      "[20%, 25%)": 90
      "[25%, ∞)": 100
  drawdown:
    title: {zh: 最大回撤, en: Maximum drawdown}
    kind: quantitative
    weight: {established: 15%}
    measure: {max_drawdown: {months: 36}}
    points: {"[0, 1%)": 0, "[1%, 5%)": 20, "[5%, 10%)": 40, "[10%, 20%)": 60, "[20%, 30%)": 80, "[30%, 100%]": 100}
  position:
    title: {zh: 股票仓位, en: Stock position}
    kind: quantitative
    weight: {established: 5%, new: 20%}
    cases:
      - {when: {new_fund: true}, then: stock_max}
      - {when: {category: [gold, commodity, fof_alternative, reits]}, then: stock_max}
      - then: reported_position
    points: {"0%": 0, "(0%, 20%]": 30, "(20%, 40%]": 50, "(40%, 60%)": 70, "[60%, ∞)": 100}
  benchmark:
    title: {zh: 业绩基准的权益权重, en: Equity weight of the benchmark}
    kind: quantitative
    weight: 2%
    formula: 100 * benchmark_equity_weight
  leverage:
    title: {zh: 杠杆, en: Leverage}
    kind: quantitative
    weight: {established: 1%}
    measure: {reported: {figure: leverage, last: 2}}
    points: {"[0, 1.2]": 0, "(1.2, 1.4]": 50, "(1.4, ∞)": 100}
  type:
    title: {zh: 类型与结构, en: Type and structure}
    kind: qualitative
    weight: {established: 15%, new: 60%}
    lookup:
      role: {senior: 40, leveraged: 100}
      category:
        money, fof_money, wealth_short: 0
        bond_short, bond_pure, bond_index, wealth_long: 25
        bond_primary, fof_bond: 30
        bond_secondary, hybrid_bond, guaranteed, long_short: 40
        gold, reits: 50
        hybrid_balanced, hybrid_flexible, fof_hybrid, bond_convertible: 70
        equity, equity_index, equity_enhanced_index, hybrid_equity, fof_equity: 80
        commodity, fof_alternative, special: 100
  complexity:
    title: {zh: 投资范围与估值的复杂度, en: Complexity of scope and valuation}
    kind: qualitative
    weight: 2%
    formula: max(scope_complexity, valuation_complexity)
    points: {"[1, 2]": 0, "(2, 4)": 50, "[4, 5]": 100}
  terms:
    title: {zh: 募集、运作与申赎条款, en: "Offering, operating and dealing terms"}
    kind: qualitative
    weight: {established: 2%, new: 6%}
    cases:
      - when: {any: [{private: true}, {closed_end: true}, {lock_months: ">= 36"}]}
        then: 100
      - when: {any: [{lock_months: ">= 6"}, {qdii: true}, {sector_theme: true}]}
        then: 50
      - then: 0
  violations:
    title: {zh: 基金违规, en: The fund's violations}
    kind: qualitative
    weight: 5%
    measure: {event_count: {months: 36}}
    points: {"0": 0, "1": 50, ">= 2": 100}
  manager:
    title: {zh: 管理人的合规与内控, en: The manager's compliance and controls}
    kind: qualitative
    weight: {established: 3%, new: 5%}
    measure: {event_count: {kinds: [misconduct, operational_error], months: 36}}
    points: {"0": 0, "1": 50, ">= 2": 100}

score:
  weight_sets:
    new: {title: {zh: 新基金, en: New funds}, when: {new_fund: true}}
    established: {title: {zh: 存续基金, en: Established funds}}

grades: {
  "[0, 5)": R1-1, "[5, 10)": R1-2, "[10, 15)": R1-3,
  "[15, 20)": R2-1, "[20, 25)": R2-2, "[25, 30)": R2-3,
  "[30, 40)": R3-1, "[40, 50)": R3-2, "[50, 60)": R3-3,
  "[60, 65)": R4-1, "[65, 70)": R4-2, "[70, 75)": R4-3,
  "[75, 80)": R5-1, "[80, 85)": R5-2, "[85, 100]": R5-3
}

floors:
  by_type:
    title: {zh: 不低于该类型的最低等级, en: Never below the floor for its type}
    grade: category_floor
  stock_cap:
    title: {zh: 股票仓位上限超过 30% 的不低于 R3, en: At least R3 with a stock cap over 30%}
    when: {stock_max: "> 30%"}
    grade: R3

lowering: {after_months: 3}

overrides:
  - title: {zh: 人工调整一般只调高，不调低。, en: Overrides normally go up only.}
