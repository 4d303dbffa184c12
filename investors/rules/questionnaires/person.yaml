# To change it, copy it, raise the version and run `suitability questionnaire FILE`.
kind: person
version: 1
title: {zh: 个人投资者风险承受能力问卷, en: Risk tolerance questionnaire for persons}
bands: {C1: [0, 20], C2: [21, 40], C3: [41, 60], C4: [61, 80], C5: [81, 100]}
questions:
  - id: capacity
    topic: capacity
    text: {zh: "您是否具有完全民事行为能力？", en: "Do you have full civil capacity?"}
    options:
      - {id: a, points: 0, text: {zh: "是，我可以独立作出投资决定", en: "Yes, I can make investment decisions by myself"}}
      - {id: b, points: 0, lowest: true, text: {zh: "否（如未成年，或须由监护人代理）", en: "No (for example a minor, or someone for whom a guardian acts)"}}
  - id: income
    topic: finances
    text: {zh: "您的家庭年收入大约是多少？", en: "What is your household's yearly income?"}
    options:
      - {id: a, points: 0, text: {zh: "不足 10 万元，或没有稳定收入", en: "Under 100,000 yuan, or no steady income"}}
      - {id: b, points: 2, text: {zh: "10 万元至不足 30 万元", en: "100,000 to under 300,000 yuan"}}
      - {id: c, points: 4, text: {zh: "30 万元至不足 100 万元", en: "300,000 to under 1 million yuan"}}
      - {id: d, points: 6, text: {zh: "100 万元及以上", en: "1 million yuan or more"}}
  - id: share
    topic: finances
    text: {zh: "这笔资金约占您家庭金融资产的多少？", en: "What part of your household's financial assets is this money?"}
    options:
      - {id: a, points: 0, text: {zh: "一半以上", en: "More than half"}}
      - {id: b, points: 2, text: {zh: "四分之一以上，至一半", en: "Over a quarter, up to half"}}
      - {id: c, points: 4, text: {zh: "十分之一以上，至四分之一", en: "Over a tenth, up to a quarter"}}
      - {id: d, points: 6, text: {zh: "不超过十分之一", en: "A tenth or less"}}
  - id: debts
    topic: debts
    text: {zh: "您目前的负债情况如何？", en: "What debts do you have?"}
    options:
      - {id: a, points: 0, text: {zh: "还款吃力，或打算借钱投资", en: "Debts that are hard to repay, or I would borrow to invest"}}
      - {id: b, points: 2, text: {zh: "有较大负债，还款占收入的三成以上", en: "Large debts: repayments take over 30% of my income"}}
      - {id: c, points: 4, text: {zh: "有负债，但还款轻松", en: "Debts that I repay with ease"}}
      - {id: d, points: 6, text: {zh: "没有负债", en: "None"}}
  - id: knowledge
    topic: knowledge
    text: {zh: "您对基金和证券了解多少？", en: "How much do you know about funds and securities?"}
    options:
      - {id: a, points: 0, text: {zh: "几乎不了解", en: "Almost nothing"}}
      - {id: b, points: 3, text: {zh: "知道基金会涨跌，不同于存款", en: "That funds rise and fall, unlike deposits"}}
      - {id: c, points: 6, text: {zh: "能看懂招募说明书，了解各类基金的风险", en: "I can read a prospectus, and know the risks of each kind of fund"}}
      - {id: d, points: 8, text: {zh: "有金融专业学历、资格或从业经历", en: "I have studied, qualified or worked in finance"}}
  - id: experience
    topic: experience
    text: {zh: "您投资基金、股票等产品有多久了？", en: "For how long have you invested in funds, stocks or the like?"}
    options:
      - {id: a, points: 0, text: {zh: "从未投资过", en: "Never"}}
      - {id: b, points: 3, text: {zh: "不足 2 年", en: "Under 2 years"}}
      - {id: c, points: 7, text: {zh: "2 年至不足 5 年", en: "2 to under 5 years"}}
      - {id: d, points: 10, text: {zh: "5 年及以上", en: "5 years or more"}}
  - id: term
    topic: term
    text: {zh: "这笔资金您打算投资多久？", en: "For how long can this money stay invested?"}
    options:
      - {id: a, points: 0, term_months: 12, text: {zh: "不超过 1 年", en: "Up to 1 year"}}
      - {id: b, points: 3, term_months: 36, text: {zh: "不超过 3 年", en: "Up to 3 years"}}
      - {id: c, points: 6, term_months: 60, text: {zh: "不超过 5 年", en: "Up to 5 years"}}
      - {id: d, points: 8, text: {zh: "5 年以上也可以", en: "Longer than 5 years"}}
  - id: kinds
    topic: kinds
    text: {zh: "您打算投资哪些品种？", en: "Which kinds of product do you mean to invest in?"}
    options:
      - {id: a, points: 0, kinds: [money], text: {zh: "仅货币基金", en: "Money funds only"}}
      - {id: b, points: 3, kinds: [money, bond], text: {zh: "货币基金和债券基金", en: "Money and bond funds"}}
      - {id: c, points: 7, kinds: [money, bond, mixed, equity], text: {zh: "以上品种，以及混合基金、股票基金", en: "Those, and mixed and stock funds"}}
      - {id: d, points: 10, kinds: [money, bond, mixed, equity, alternative], text: {zh: "以上品种，以及商品、REITs、杠杆等另类或复杂产品", en: "Those, and commodity, REIT, leveraged or other complex products"}}
  - id: attitude
    topic: attitude
    text: {zh: "哪种说法最接近您的投资态度？", en: "Which is closest to your attitude to investing?"}
    options:
      - {id: a, points: 0, text: {zh: "本金安全最重要，收益低也可以", en: "Keeping the principal comes first, even at a low return"}}
      - {id: b, points: 5, text: {zh: "为略高的收益，可以接受小幅波动", en: "Small swings are acceptable for a little more return"}}
      - {id: c, points: 11, text: {zh: "为长期增长，可以接受明显波动", en: "Marked swings are acceptable for long-term growth"}}
      - {id: d, points: 16, text: {zh: "追求高收益，愿意承担大幅亏损的风险", en: "Large losses are a risk worth taking for a high return"}}
  - id: fall
    topic: attitude
    text: {zh: "如果持有的基金一个月内下跌 15%，您会怎么做？", en: "A fund that you hold falls 15% in a month. What do you do?"}
    options:
      - {id: a, points: 0, text: {zh: "全部卖出", en: "Sell all of it"}}
      - {id: b, points: 3, text: {zh: "卖出一部分", en: "Sell part of it"}}
      - {id: c, points: 7, text: {zh: "继续持有", en: "Keep it"}}
      - {id: d, points: 10, text: {zh: "考虑追加买入", en: "Consider buying more"}}
  - id: loss
    topic: loss
    text: {zh: "您最多能承受多大的本金亏损？", en: "What is the largest loss of principal that you can bear?"}
    options:
      - {id: a, points: 0, lowest: true, text: {zh: "不能接受任何亏损", en: "No loss at all"}}
      - {id: b, points: 5, text: {zh: "不超过 10%", en: "Up to 10%"}}
      - {id: c, points: 12, text: {zh: "不超过 30%", en: "Up to 30%"}}
      - {id: d, points: 17, text: {zh: "不超过 50%", en: "Up to 50%"}}
      - {id: e, points: 20, text: {zh: "50% 以上", en: "More than 50%"}}
