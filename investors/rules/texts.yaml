# What investors and sellers are told. A match or a notice keeps its own copy of what it used,
# so a change here alters no stored record. {grade} and {risk_class} are filled in.

sources:
  zh: 办法指《证券期货投资者适当性管理办法》，指引指《基金募集机构投资者适当性管理实施指引（试行）》，细则指《公开募集证券投资基金投资者适当性管理细则》。
  en: 办法 is the CSRC's suitability measures, 指引 is AMAC's suitability guidelines, and 细则 is AMAC's detailed rules for public funds.

reasons:
  no_grade:
    zh: 该产品没有现行风险等级，或已经终止，不能销售。
    en: The product has no risk grade in force, or has been terminated, so it cannot be sold.
  grade_overdue:
    article: 细则 10
    zh: 该产品的风险等级已超过 12 个月未复核。
    en: The product's risk grade has not been reviewed for over 12 months.
  no_manager_grade:
    article: 细则 6
    zh: 尚未取得基金管理人给出的风险等级，或没有收到其评级因素的记录。
    en: The fund manager's grade is missing, or there is no record that its grading factors were received.
  not_qualified:
    zh: 该产品为私募产品，而投资者未登记为合格投资者。
    en: The product is a private plan, and the investor is not recorded as a qualified investor.
  no_assessment:
    article: 办法 6
    zh: 投资者尚未完成风险测评。
    en: The investor has not been assessed.
  assessment_expired:
    article: 细则 7
    zh: 投资者的风险测评已满 12 个月，或其已告知情况发生变化，需要重新测评。
    en: The investor's assessment is 12 months old, or they have reported a change. They must be assessed again.
  assessment_unconfirmed:
    article: 细则 7
    zh: 最新测评结果与此前不同，投资者尚未确认。
    en: The latest assessment gave a different class, which the investor has not yet confirmed.
  lowest_category:
    article: 指引 46
    zh: 投资者属于风险承受能力最低类别，只能购买 R1 产品，而该产品为 {grade}。
    en: The investor is in the lowest category and may buy R1 products only. This one is {grade}.
  above_tolerance:
    article: 办法 22
    zh: 该产品的风险等级 {grade} 高于投资者的风险承受能力 {risk_class}。
    en: The product's grade, {grade}, is above the investor's risk tolerance, {risk_class}.
  goal_mismatch:
    article: 办法 22
    zh: 该产品不在投资者所述的投资期限或投资品种之内，不得向其推介。
    en: The product lies outside the term or the kinds of product that the investor stated, so it may not be recommended.

cautions:
  grade_overdue:
    article: 细则 10
    zh: 该产品的风险等级已超过 12 个月未复核，可能已不能反映当前风险。
    en: The product's grade has not been reviewed for over 12 months, and may no longer reflect its risk.
  age_unknown:
    article: 细则 13
    zh: 未登记出生日期，无法判断是否需要履行对老年投资者的特别注意义务。请补录后重新匹配。
    en: No birth date is recorded, so the need for special care of an elderly investor could not be checked. Record it and match again.
  age_doubtful:
    zh: 登记的出生日期与身份证号码中的不一致。判断民事行为能力时按较小的年龄，判断是否为老年投资者时按较大的年龄。请核对证件后更正。
    en: The recorded birth date differs from the one in the identity number. The younger age is taken for civil capacity, and the older for care of the elderly. Check the document and correct the profile.

# A sentence that follows the texts named in `after`, where its fact holds.
details:
  under_age:
    after: [lowest_category]
    zh: 投资者未满 18 周岁，不具有完全民事行为能力。
    en: The investor is under 18, and lacks full civil capacity.
  status_suspended:
    after: [lowest_category, no_assessment, assessment_expired, assessment_unconfirmed]
    zh: 不具有完全民事行为能力的投资者不能以专业投资者身份购买。
    en: Nobody who lacks full civil capacity buys as a professional investor.
  term_unknown:
    after: [goal_mismatch, goal_warning]
    zh: 该产品设有锁定期或封闭期，但期限不详，无法确认其在所述投资期限之内。
    en: The product has a lock-up or closed period of unknown length, so it cannot be shown to fit the stated term.

steps:
  mismatch_warning:
    article: 指引 48
    zh: 产品风险高于投资者的承受能力：须依次取得其主动购买声明、给予特别警示、取得其确认。
    en: The product is above the investor's tolerance. Record their declaration, the special warning and their confirmation, in that order.
  goal_warning:
    zh: 产品不在投资者的投资目标之内：须给予警示并取得其确认。
    en: The product lies outside the investor's goals. Record the warning and their confirmation.
  high_risk_disclosure:
    article: 指引 47
    zh: 产品为 R5：须告知产品特征与风险、费用与权利、可能的损失及投诉途径。
    en: The product is R5. Disclose its features and risks, fees and rights, the possible loss and how to complain.
  elderly_care:
    article: 细则 13
    zh: 老年投资者购买较高风险产品：须追加了解情况、强化风险提示，并在售后回访。
    en: An elderly investor is buying a high-risk product. Ask further questions, give a stronger warning and follow up after the sale.

stages:
  declaration:
    article: 指引 48
    title: {zh: 主动购买声明, en: "The investor's declaration"}
    zh: 购买该产品是我自己提出的。销售机构及其工作人员没有向我推介过该产品。
    en: I asked to buy this product myself. Neither the seller nor its staff recommended it to me.
  special_warning:
    article: 指引 48
    title: {zh: 特别警示, en: Special warning}
    zh: 该产品的风险等级为 {grade}，高于您的风险承受能力 {risk_class}。它可能造成的亏损会超出您表示能够承受的范围。我们认为该产品不适合您，请慎重考虑。
    en: This product is graded {grade}, above your risk tolerance of {risk_class}. It may lose more than you told us you can bear. In our opinion it does not suit you. Please think again.
  mismatch_confirmation:
    article: 指引 48
    title: {zh: 确认继续购买, en: Confirmation after the warning}
    zh: 我已阅读并理解特别警示，知道该产品的风险高于我的承受能力。我仍决定购买，并自行承担后果。
    en: I have read and understood the special warning, and know that this product is above my risk tolerance. I still choose to buy it, and bear the consequences.
  goal_warning:
    title: {zh: 投资目标警示, en: Warning on goals}
    zh: 该产品的期限或品种不在您测评时所述的投资目标之内。您可能无法在需要时取回资金，或承担原本无意承担的风险。
    en: This product's term or kind lies outside the goals you stated in your assessment. You may be unable to take your money out when you need it, or may run risks that you did not intend.
  goal_confirmation:
    title: {zh: 确认超出投资目标, en: Confirmation on goals}
    zh: 我知道该产品不符合我所述的投资目标，仍决定购买。
    en: I know that this product does not fit the goals I stated, and still choose to buy it.
  high_risk_disclosure:
    article: 指引 47
    title: {zh: 高风险产品告知, en: High-risk disclosure}
    zh: |-
      特征与风险：该产品属于最高风险等级 R5，净值可能在短期内大幅波动。其投资范围、杠杆和流动性风险见招募说明书与产品资料概要。
      费用与权利：认购、申购、赎回、管理、托管等费用会减少您的收益。费率，以及您赎回、获取信息和表决的权利，见基金合同与产品资料概要。
      可能的损失：您可能损失大部分乃至全部本金，没有任何人承诺保本或收益。
      投诉途径：您可以向销售机构或基金管理人投诉，向行业协会或监管机构反映，也可以依合同申请调解、仲裁或提起诉讼。
    en: |-
      Features and risks: this product has the highest grade, R5, and its value may swing sharply in a short time. Its prospectus and key facts statement give its investments, leverage and liquidity risks.
      Fees and rights: subscription, redemption, management and custody fees reduce your return. The fund contract and key facts statement give the rates, and your rights to redeem, to be informed and to vote.
      Possible loss: you may lose most or all of your principal. Nobody promises you the principal or any return.
      Complaints: you may complain to the seller or the fund manager, turn to the industry association or the regulator, or seek mediation, arbitration or a court's ruling under the contract.
  elderly_questions:
    article: 细则 13
    title: {zh: 追加了解, en: Further questions}
    zh: 为确认这项投资不会影响您的生活，请回答以下问题。
    en: To make sure that this investment will not affect your daily life, please answer these questions.
    questions:
      spare_money: {zh: 这笔钱是否不需要用于日常生活、医疗或养老？, en: "Is this money that you will not need for living, medical or care costs?"}
      understands_loss: {zh: 您是否明白该产品不是存款，可能出现较大亏损？, en: "Do you understand that this is not a deposit, and may lose a great deal?"}
      own_decision: {zh: 这是否是您本人的决定，且已有充分时间考虑或与家人商量？, en: "Is this your own decision, made with enough time to think or to talk to your family?"}
  elderly_warning:
    article: 细则 13
    title: {zh: 强化风险提示, en: Stronger warning}
    zh: 该产品的风险等级为 {grade}。一旦亏损，可能需要很多年才能恢复，也可能无法恢复。请不要投入养老或看病所需的钱。您现在仍可以放弃购买；如果购买，我们会对您进行回访。
    en: This product is graded {grade}. A loss may take many years to recover, or never be recovered. Do not invest money that you need for retirement or medical care. You can still decide not to buy. If you buy, we will contact you afterwards.
  acknowledgement:
    article: 办法 23, 24
    title: {zh: 确认匹配告知书, en: Acknowledgement of the notice}
    zh: 我已阅读并理解本告知书，知悉产品的风险等级和匹配意见。
    en: I have read and understood this notice, and know the product's grade and the matching opinion.

opinions:
  suitable:
    article: 指引 44
    zh: 该产品的风险等级 {grade} 与您的风险承受能力 {risk_class} 相匹配。
    en: The product's grade, {grade}, suits your risk tolerance, {risk_class}.
  above_tolerance:
    article: 指引 44
    zh: 该产品的风险等级 {grade} 高于您的风险承受能力 {risk_class}，二者不匹配。
    en: The product's grade, {grade}, is above your risk tolerance, {risk_class}. It does not suit you.
  outside_goals:
    zh: 该产品的风险等级 {grade} 在您的风险承受能力 {risk_class} 之内，但不符合您的投资目标。
    en: The product's grade, {grade}, is within your risk tolerance, {risk_class}, but it does not fit your goals.
  professional:
    article: 办法 8
    zh: 您是专业投资者，可以购买该 {grade} 产品。
    en: As a professional investor you may buy this {grade} product.
  refused:
    zh: 由于下列原因，不能向您销售该产品。
    en: This product cannot be sold to you, for the reasons below.

disclosure:
  article: 办法 23
  zh: 市场变化，或管理人等机构的经营状况变化，都可能使您亏损本金。产品可能限制赎回，详见基金合同。匹配意见不是对风险或收益的保证。您的情况如有重要变化，请及时告知我们。
  en: You may lose principal through the markets, or through changes at the manager or other firms. The fund contract may limit redemption. A matching opinion guarantees neither risk nor return. Tell us if your circumstances change.

holding_notice:
  article: 细则 12
  title: {zh: 您持有的产品与您的风险承受能力不匹配, en: A product that you hold does not suit your risk tolerance}
  zh: 您持有的该产品现行风险等级为 {grade}，高于您的风险承受能力 {risk_class}。我们最新的匹配意见是：不匹配。请考虑是否继续持有；如您的情况已有变化，可以重新测评。本通知不会导致自动赎回。
  en: This product that you hold is now graded {grade}, above your risk tolerance of {risk_class}. Our matching opinion is now that it does not suit you. Please consider whether to keep it, and ask for a new assessment if your circumstances have changed. Nothing is redeemed because of this notice.

conversion_warning:
  article: 办法 12
  zh: 成为专业投资者后，您将不再享有普通投资者在信息告知、风险警示和适当性匹配方面的特别保护：购买产品前不再核对您的风险承受能力，产品风险等级上调时也不再向您发出不匹配通知。您可以随时书面告知我们，转回普通投资者。
  en: As a professional investor you lose the special protection that ordinary investors have in disclosure, warnings and matching. Your risk tolerance is no longer checked before you buy, and you get no mismatch notice when a grade rises. You may become an ordinary investor again at any time by telling us in writing.

follow_up:
  identity: {zh: 是否为投资者本人购买？, en: "Was it the investor who bought?"}
  risks: {zh: 投资者是否知悉产品的风险及相关警示？, en: "Did they know the product's risks and the warnings?"}
  opinion: {zh: 投资者是否知悉自己的风险承受能力、产品的风险等级和匹配意见？, en: "Did they know their class, the product's grade and the matching opinion?"}
  costs: {zh: 投资者是否知悉应承担的费用和可能的损失？, en: "Did they know the fees and the possible loss?"}
  conduct: {zh: 销售过程是否规范，无人误导投资者？, en: "Was the sale free of anyone misleading them?"}
