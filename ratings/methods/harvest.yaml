id: harvest
title: {zh: 嘉实基金四因素加总, en: Harvest four-factor sum}
summary:
  zh: 股票平均仓位、净值波动、历史规模和违规次数四项分值相加后定级；对冲基金、FOF 和另类投资基金的仓位另有算法。
  en: Points for stock position, volatility, size and violations are added up. Hedged funds, funds of funds and alternatives have their own measure of position.
source:
  publisher: {zh: 嘉实基金管理有限公司, en: Harvest Fund Management}
  title: 基金风险等级评价体系
schedule: {every: quarter}

readings:
  hedging:
    zh: 各期净头寸先取均值，净空头按其绝对值计；“提高一档”指仓位分值加 2 分，最高 8 分。
    en: Net positions are averaged first, and a net short counts by its size. "One band up" adds 2 to the position points, 8 at most.
  size_edge:
    zh: 规模恰为 5000 万元时计 1 分。
    en: Net assets of exactly 50 million yuan score 1.
  alternatives:
    zh: 年度或月度波动率任一不低于中值即视为股票类资产，以另类资产仓位为仓位；视为债券类的仓位为 0；任一序列不足十年或截止于一个多月前的，仓位按 0 至合同上限计。认定结果随评级发布后固定，须经审批方可更改。
    en: At or above the midpoint on either count is equity-like, and the alternative-asset position is then the position. Bond-like is position 0. Where any series is under ten years long or ended over a month ago, the position is 0 to the cap. Once published, a finding stays until it is changed through sign-off.

groups:
  new_fund:
    title: {zh: 成立未满 3 个月, en: Under 3 months old}
    when: {age_months: "< 3"}
  hedging:
    title: {zh: 对冲型产品, en: A hedged product}
    when: {any: [{hedged: true}, {category: long_short}]}
  alternative:
    title: {zh: 另类投资基金, en: An alternative fund}
    when: {category: [gold, commodity, fof_alternative, reits]}

values:
  mean_stock:
    title: {zh: 季报股票仓位均值, en: Reported stock position}
    measure: {reported: {figure: position, last: 4}}
    missing: [stock_min, stock_max]
  mean_net:
    title: {zh: 季报净头寸均值, en: Reported net position}
    measure: {reported: {figure: net_position, last: 4}}
  mean_alternative:
    title: {zh: 季报另类资产仓位均值, en: Reported alternative position}
    measure: {reported: {figure: alternative_position, last: 4}}
    missing: [stock_min, stock_max]
  equity_like:
    title: {zh: 主要标的属股票类资产, en: Main asset is equity-like}
    readings: [alternatives]
    measure: {equity_like: {years: 10, stock_index: "000300", bond_index: "000012"}}
  net_exposure:
    title: {zh: 净头寸, en: Net exposure}
    unit: percent
    cases:
      - {when: {new_fund: true}, then: abs(net_exposure_max)}
      - then: abs(mean_net)
    missing: [0, stock_max]
  position_band:
    title: {zh: 平均仓位, en: Mean position}
    cases:
      - {when: {hedging: true}, then: net_exposure}
      - {when: {alternative: true, equity_like: missing}, then: "between(0, stock_max)"}
      - {when: {alternative: true, equity_like: false}, then: 0}
      - {when: {new_fund: true}, then: (stock_min + stock_max) / 2}
      - {when: {alternative: true}, then: mean_alternative}
      - then: mean_stock
    points: {"0%": 0, "(0%, 20%)": 2, "[20%, 50%)": 4, "[50%, 80%)": 6, "[80%, ∞)": 8}
  daily_sigma:
    title: {zh: 日净值增长率标准差, en: Daily deviation}
    measure: {daily_volatility: {months: 12}}
  mean_assets:
    title: {zh: 季报资产净值均值, en: Reported net assets}
    measure: {reported: {figure: net_assets, last: 4}}

factors:
  position:
    title: {zh: 股票平均仓位, en: Stock position}
    kind: quantitative
    cases:
      - {when: {hedging: true}, then: "min(position_band + 2, 8)", readings: [hedging]}
      - then: position_band
  volatility:
    title: {zh: 净值波动幅度, en: NAV volatility}
    kind: quantitative
    cases:
      - {when: {new_fund: true}, then: 0}
      - then: daily_sigma
    points: {"[0, 0.1%)": 0, "[0.1%, 0.2%)": 0.5, "[0.2%, 0.5%)": 1, "[0.5%, 1%)": 1.5, "[1%, ∞)": 2}
  size:
    title: {zh: 历史规模, en: Size}
    kind: quantitative
    readings: [size_edge]
    cases:
      - {when: {new_fund: true}, then: initial_net_assets}
      - then: mean_assets
    points: {"[0, 5000万]": 1, "(5000万, ∞)": 0}
  violations:
    title: {zh: 违规次数, en: Violations}
    kind: qualitative
    measure: {event_count: {months: 12}}
    points: {"0": 0, "1": 2, ">= 2": 3}

score:
  title: {zh: 总风险分值, en: Total risk score}

grades: {"[0, 2)": R1, "[2, 4)": R2, "[4, 6)": R3, "[6, 8)": R4, "[8, ∞)": R5}

rules:
  no_rule:
    title:
      zh: 原文对分级份额和特殊标的产品没有规定
      en: The source has no rule for graded shares or special assets
    when: {any: [{role: [senior, leveraged]}, {category: special}]}
    grade: none
  by_score:
    title: {zh: 按总风险分值定级, en: Graded by its total score}
    grade: score_grade
