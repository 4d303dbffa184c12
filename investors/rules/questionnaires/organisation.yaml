# To change it, copy it, raise the version and run `suitability questionnaire FILE`.
kind: organisation
version: 1
title: {zh: 机构投资者风险承受能力问卷, en: Risk tolerance questionnaire for organisations}
bands: {C1: [0, 20], C2: [21, 40], C3: [41, 60], C4: [61, 80], C5: [81, 100]}
questions:
  - id: net_assets
    topic: finances
    text: {zh: "贵机构上年末的净资产是多少？", en: "What were the organisation's net assets at the end of last year?"}
    options:
      - {id: a, points: 0, text: {zh: "不足 500 万元", en: "Under 5 million yuan"}}
      - {id: b, points: 2, text: {zh: "500 万元至不足 2000 万元", en: "5 to under 20 million yuan"}}
      - {id: c, points: 4, text: {zh: "2000 万元至不足 1 亿元", en: "20 to under 100 million yuan"}}
      - {id: d, points: 6, text: {zh: "1 亿元及以上", en: "100 million yuan or more"}}
  - id: source
    topic: finances
    text: {zh: "这笔投资的资金来源是什么？", en: "Where does this money come from?"}
    options:
      - {id: a, points: 0, text: {zh: "借入资金，或近期经营所需资金", en: "It is borrowed, or soon needed for operations"}}
      - {id: b, points: 2, text: {zh: "季节性闲置资金", en: "It is idle for a season"}}
      - {id: c, points: 4, text: {zh: "一年以上不需动用的自有资金", en: "Own funds, not needed for over a year"}}
      - {id: d, points: 6, text: {zh: "专门用于投资的长期资金", en: "Long-term funds set aside for investing"}}
  - id: debts
    topic: debts
    text: {zh: "贵机构的负债情况如何？", en: "What debts does the organisation have?"}
    options:
      - {id: a, points: 0, text: {zh: "有逾期债务，或资产负债率高于 70%", en: "Overdue debts, or debts above 70% of assets"}}
      - {id: b, points: 2, text: {zh: "资产负债率高于 50%，至 70%", en: "Over 50%, up to 70% of assets"}}
      - {id: c, points: 4, text: {zh: "资产负债率高于 20%，至 50%", en: "Over 20%, up to 50% of assets"}}
      - {id: d, points: 6, text: {zh: "资产负债率不高于 20%", en: "20% of assets or less"}}
  - id: knowledge
    topic: knowledge
    text: {zh: "贵机构由谁作出投资决策？", en: "Who makes the organisation's investment decisions?"}
    options:
      - {id: a, points: 0, text: {zh: "没有金融知识的人员", en: "People with no knowledge of finance"}}
      - {id: b, points: 3, text: {zh: "财务人员兼任", en: "Accounting staff, beside their other work"}}
      - {id: c, points: 6, text: {zh: "专职投资人员", en: "Full-time investment staff"}}
      - {id: d, points: 8, text: {zh: "有投资和风控制度的专业团队", en: "A professional team with investment and risk rules"}}
  - id: experience
    topic: experience
    text: {zh: "贵机构投资基金、股票等产品有多久了？", en: "For how long has the organisation invested in funds, stocks or the like?"}
    options:
      - {id: a, points: 0, text: {zh: "从未投资过", en: "Never"}}
      - {id: b, points: 3, text: {zh: "不足 2 年", en: "Under 2 years"}}
      - {id: c, points: 7, text: {zh: "2 年至不足 5 年", en: "2 to under 5 years"}}
      - {id: d, points: 10, text: {zh: "5 年及以上", en: "5 years or more"}}
  - id: term
    topic: term
    text: {zh: "这笔资金贵机构打算投资多久？", en: "For how long can this money stay invested?"}
    options:
      - {id: a, points: 0, term_months: 12, text: {zh: "不超过 1 年", en: "Up to 1 year"}}
      - {id: b, points: 3, term_months: 36, text: {zh: "不超过 3 年", en: "Up to 3 years"}}
      - {id: c, points: 6, term_months: 60, text: {zh: "不超过 5 年", en: "Up to 5 years"}}
      - {id: d, points: 8, text: {zh: "5 年以上也可以", en: "Longer than 5 years"}}
  - id: kinds
    topic: kinds
    text: {zh: "贵机构打算投资哪些品种？", en: "Which kinds of product do you mean to invest in?"}
    options:
      - {id: a, points: 0, kinds: [money], text: {zh: "仅货币基金", en: "Money funds only"}}
      - {id: b, points: 3, kinds: [money, bond], text: {zh: "货币基金和债券基金", en: "Money and bond funds"}}
      - {id: c, points: 7, kinds: [money, bond, mixed, equity], text: {zh: "以上品种，以及混合基金、股票基金", en: "Those, and mixed and stock funds"}}
      - {id: d, points: 10, kinds: [money, bond, mixed, equity, alternative], text: {zh: "以上品种，以及商品、REITs、杠杆等另类或复杂产品", en: "Those, and commodity, REIT, leveraged or other complex products"}}
  - id: attitude
    topic: attitude
    text: {zh: "哪种说法最接近贵机构的投资态度？", en: "Which is closest to your attitude to investing?"}
    options:
      - {id: a, points: 0, text: {zh: "本金安全最重要，收益低也可以", en: "Keeping the principal comes first, even at a low return"}}
      - {id: b, points: 5, text: {zh: "为略高的收益，可以接受小幅波动", en: "Small swings are acceptable for a little more return"}}
      - {id: c, points: 11, text: {zh: "为长期增长，可以接受明显波动", en: "Marked swings are acceptable for long-term growth"}}
      - {id: d, points: 16, text: {zh: "追求高收益，愿意承担大幅亏损的风险", en: "Large losses are a risk worth taking for a high return"}}
  - id: fall
    topic: attitude
    text: {zh: "如果持有的基金一个月内下跌 15%，贵机构会怎么做？", en: "A fund that you hold falls 15% in a month. What do you do?"}
    options:
      - {id: a, points: 0, text: {zh: "全部卖出", en: "Sell all of it"}}
      - {id: b, points: 3, text: {zh: "卖出一部分", en: "Sell part of it"}}
      - {id: c, points: 7, text: {zh: "继续持有", en: "Keep it"}}
      - {id: d, points: 10, text: {zh: "考虑追加买入", en: "Consider buying more"}}
  - id: loss
    topic: loss
    text: {zh: "贵机构最多能承受多大的本金亏损？", en: "What is the largest loss of principal that you can bear?"}
    options:
      - {id: a, points: 0, text: {zh: "不能接受任何亏损", en: "No loss at all"}}
      - {id: b, points: 5, text: {zh: "不超过 10%", en: "Up to 10%"}}
      - {id: c, points: 12, text: {zh: "不超过 30%", en: "Up to 30%"}}
      - {id: d, points: 17, text: {zh: "不超过 50%", en: "Up to 50%"}}
      - {id: e, points: 20, text: {zh: "50% 以上", en: "More than 50%"}}
