"""The seven kinds of fund data, with the titles that staff and vendors give their columns.

The Latin abbreviations are those of the data feeds of Tushare, JoinQuant, Wind, Choice, iFinD and
Eastmoney.
"""

from django.utils.translation import gettext_lazy as _

from funds.reading import fund_rules, limits, nav_rules
from funds.reading.cells import (
    Amount,
    Choice,
    Code,
    Date,
    Flag,
    FundSuffix,
    Level,
    Number,
    Proposed,
    Ratio,
    Text,
)
from funds.reading.fund_rules import LARGEST_POSITION
from funds.reading.kinds import Dialect, Field, Kind
from funds.reading.payouts import Dividend, Split, SplitAmongDividends
from funds.reading.term_fields import field_of
from funds.terms import BY_NAME, COMPANY_HEADINGS

FUND_CODE = """基金代码 份额代码 产品代码 基金编码 基金编号 fundcode sharecode classcode
    productcode tscode fcode finfowindcode | 代码 证券代码 交易代码 wind代码 windcode
    sinfowindcode thscode 同花顺代码 codes symbol ticker securitycode seccode secid orderbookid |
    maincode thsfundcodefund"""
_OWNER = """基金代码 基金主代码 主代码 产品代码 fundcode tscode sinfowindcode | 基金 code 代码
    windcode wind代码 thscode 同花顺代码 codes"""
_PERIOD = """报告期 报告日期 截止日期 截止日 期末日期 报告期末 季度 enddate periodend reportdate
    reportperiod quarter period fprtenddate | 日期 持仓日期 | time dates"""
_PRICE = Number(high=1e9, positive=True, units=["元"])
_POSITION = Ratio(0, LARGEST_POSITION)


def _in_percent(field: str, titles: str) -> list[Dialect]:
    """Titles from data feeds, whose values are percentages with no sign."""
    return [Dialect(title, {title: f"{field}:%"}) for title in titles.split()]


# fmt: off
FUNDS = Kind(
    "funds", _("Funds"),
    (
        Field("code", _("Code"), Code(), FUND_CODE, required=True, example="000001"),
        Field("name", _("Name"), Text(),
              """基金简称 份额简称 份额名称 证券简称 产品简称 shortname secname finfoname
              thsfundshortnamefund | 基金名称 产品名称 名称 简称 证券名称 fundname productname
              displayname | 基金全称 fullname fundfullname""",
              for_new=True, example="示例成长混合A"),
        Field("fund", _("Code of the main class"), Code(),
              "主代码 基金主代码 主份额代码 主基金代码 母基金代码 所属基金 mainclass mainclasscode",
              example="000001"),
        Field("role", _("Kind of share"),
              Choice({"ordinary": "普通 普通份额 母基金 基础份额 ordinaryclass",
                      "senior": "优先 优先级 优先份额 稳健份额 分级A 分级A份额 分级A(优先) "
                                "seniorgradedshare 优先份额(分级A) senior(gradedA)",
                      "leveraged": "进取 进取份额 杠杆 杠杆份额 激进份额 劣后 "
                                   "分级B 分级B份额 分级B(进取) leveragedgradedshare "
                                   "杠杆份额(分级B) leveraged(gradedB)"}),
              "份额角色 分级类型 分级角色 份额类型 角色 sharerole | 份额类别", example="ordinary"),
        Field("initial_leverage", _("Initial leverage"),
              Number(0, 100, positive=True, units=["倍"]),
              "初始杠杆 初始杠杆倍数 初始杠杆率"),
        *map(field_of, BY_NAME.values()),
        Field("broad_category", _("Broad category"), Text(),
              """投资类型(一级分类) 一级分类 一级分类名称 一级投资类型 基金一级分类
              东财一级分类 大类 fundtype fundtypex underlyingassettype fundfirstinvesttype
              finfofirstinvesttype thsinvesttypefirstclassifund""", helper=True),
        Field("category_name", _("Category as the file gave it"), Text(), helper=True),
    ),
    key=("code",),
    dialects=(Dialect("ts_code invest_type type", {"type": "closed_end"}),),
    refine=fund_rules.refine_funds,
)

INDEX = Kind(
    "index", _("Index closes"),
    (
        Field("code", _("Code"), Code("index"),
              """指数代码 indexcode tscode sinfowindcode | 代码 证券代码 股票代码 wind代码
              windcode thscode 同花顺代码 codes symbol ticker orderbookid""",
              required=True, example="000300"),
        Field("date", _("Date"), Date(),
              """交易日期 交易日 tradedate tradingday tradedt | 日期 时间 交易时间 day dates
              datetime time""",
              required=True, example="2024-01-05"),
        Field("close", _("Closing level"), Amount(high=1e12, positive=True, units=["点", "元"]),
              """收盘价 收盘 收盘点位 收盘指数 closeprice closingprice closeindex sdqclose
              thsclosepriceindex | 点位 指数点位 价格 price last | value""", example="3329.11"),
    ),
    key=("code", "date"), one_of=("close",), subject="code", series="close",
    refine=nav_rules.refine_index,
)

NAV = Kind(
    "nav", _("NAV"),
    (
        Field("code", _("Code"), Code(), FUND_CODE, required=True, example="000001"),
        Field("date", _("Date"), Date(),
              """净值日期 净值日 估值日期 基金净值日期 navdate fsrq pricedate | 日期 交易日期 交易日
              截止日期 数据日期 tradedate tradingday enddate finfoenddate day dates |
              时间 交易时间 datetime time""",
              required=True, example="2024-01-05"),
        Field("nav", _("Unit NAV"), _PRICE,
              """单位净值 基金单位净值 份额净值 基金份额净值 unitnav unitnetvalue netvalue
              navperunit navpershare netassetvalue dwjz fnavunit originalunit thsunitnvfund |
              净值 基金净值 最新净值 最新单位净值""",
              example="1.0235"),
        Field("adjusted", _("Adjusted NAV"), _PRICE,
              """复权单位净值 复权净值 后复权净值 后复权单位净值 累计复权净值 adjnav navadj
              adjustednav adjustednetvalue adjnetvalue refactornetvalue fnavadjusted
              thsadjustmentnvfund"""),
        Field("income_per_10k", _("Income per 10,000 units"), Number(-1000, 1000, units=["元"]),
              """万份收益 每万份收益 万份基金收益 万份基金单位收益 每万份基金净收益
              每万份基金已实现收益 万份单位收益 dailyprofit mmfunityield incomeper10000
              finfounityield 10kunityield"""),
        Field("dividend", _("Dividend per unit"), Dividend(0, 1e6),
              """分红 每份分红 单位分红 每份派现 派现 现金分红 分红金额 红利 分红送配 分红拆分
              基金份额分红数 单位派息 dividendperunit divcash fhsp"""),
        Field("split", _("Split (new units per old)"), Split(0, 1e6, positive=True),
              """拆分 分拆 折算 拆分比例 分拆比例 折算比例 拆分折算 拆分折算比例 份额折算比例
              splitratio"""),
        Field("growth", _("Daily growth"), Ratio(-1e4, 1e4),
              """日增长率 净值增长率 日净值增长率 净值日增长率 dailygrowth growthrate jzzzl |
              复权单位净值增长率 日涨跌幅 日涨幅 增长率 日收益率 日回报 dailyreturn changerate
              | 单位净值增长率 涨跌幅 pctchg"""),
        Field("accumulated", _("Accumulated NAV"), _PRICE,
              """累计净值 累计单位净值 单位累计净值 份额累计净值 基金份额累计净值 累积净值
              accumnav accnav navacc accumulatednav cumulativenav accnetvalue sumvalue ljjz
              fnavaccumulated originalnavaccum thsaccumunitnvfund"""),
        Field("ex_date", _("Ex-date"), Date(), "除息日 除息日期 除权除息日 除权日 拆分折算日",
              helper=True, stands_in_for="date"),
        Field("proposed", _("Stage of a payout"), Proposed(),
              "方案进度 分红进度 实施进度 方案状态 分红状态 divproc fdivprogress | 进度",
              helper=True),
        Field("split_in_words", "", SplitAmongDividends(), helper=True, reads="dividend"),
    ),
    key=("code", "date"), one_of=nav_rules.PRICES, supplements=("dividend", "split", "accumulated"),
    subject="code", series="nav",
    dialects=(
        *_in_percent("growth", "JZZZL equityReturn nav_adj_return1"),
        Dialect("日增长率 手续费", {"日增长率": "growth:%"}),
        Dialect("日增长率 申购状态 赎回状态", {"日增长率": "growth:%"}),
        Dialect("x y equityReturn unitMoney", {"x": "date", "y": "nav", "unitMoney": "dividend"}),
        # Beside a listed fund's market price, these are changes in that price.
        *(Dialect(price, dict.fromkeys(["涨跌幅", "日涨跌幅", "日涨幅", "pct_chg"], "ignore"))
          for price in ("收盘价", "收盘", "close")),
    ),
    derived=("total_return",),
    refine=nav_rules.refine_nav,
)

_FIGURES = (
    Field("net_assets", _("Net assets (yuan)"), Amount(foreign="份"),
          """净资产 基金净资产 资产净值 基金资产净值 期末净资产 期末基金资产净值 合计资产净值
          totalnetasset netassettotal thsmergesizefund | 基金规模 规模 资产规模 netasset aum
          prtnetasset fprtnetasset fundfundscale thsfundscalefund""", example="2937000000"),
    Field("stock_position", _("Stock position"), _POSITION,
          """股票仓位 股票占净比 股票占净值比 股票占净值比例 股票市值占基金资产净值比 股票投资比例
          | 股票比例 股票占比 仓位""", example="0.7822"),
    Field("look_through_position", _("Look-through position"), _POSITION,
          "穿透仓位 穿透股票仓位 穿透后股票仓位 穿透后仓位"),
    Field("alternative_position", _("Alternative position"), _POSITION,
          "另类仓位 另类资产仓位 另类资产占比 alternativeassetposition"),
    Field("net_position", _("Net position"), Ratio(-LARGEST_POSITION, LARGEST_POSITION),
          "净仓位 净头寸 净敞口 股票净仓位"),
    Field("fund_position", _("Position in funds"), _POSITION,
          "基金仓位 基金占净比 基金投资比例 基金市值占基金资产净值比"),
    Field("top10_share", _("Top ten's share of stocks"), Ratio(0, 1.01),
          """前十大重仓股占比 前十大占比 前十大集中度 重仓股集中度 持股集中度
          前十大重仓股占股票资产比例 前十大重仓股集中度 toptenconcentration"""),
    Field("institutional_share", _("Institutions' share"), Ratio(0, 1.01),
          "机构持有比例 机构投资者持有比例 机构占比 机构持有占比 机构持有人占比"),
    Field("liquid_assets", _("Liquid assets"), _POSITION,
          "流动性资产占比 流动性资产比例 高流动性资产占比 流动资产占比 流动性资产 "
          "高流动性资产比例"),
    Field("leverage", _("Leverage"), Ratio(0, 20),
          """杠杆 杠杆率 杠杆比例 基金杠杆率 总资产/净资产 杠杆率(总资产/净资产)
          leverage(total/netassets)"""),
)

REPORTS = Kind(
    "reports", _("Periodic reports"),
    (
        Field("fund", _("Fund"), Code(), f"{_OWNER} 证券代码", required=True, example="000001"),
        Field("date", _("End of period"), Date(period=True), _PERIOD, required=True,
              example="2025-06-30"),
        Field("published", _("Published on"), Date(),
              """公告日期 公告日 披露日期 披露日 发布日期 anndate pubdate publishdate""",
              example="2025-07-21"),
        *_FIGURES,
    ),
    key=("fund", "date"), one_of=(*(figure.name for figure in _FIGURES), "published"),
    subject="fund",
    dialects=(
        *_in_percent("stock_position", "prt_stocktonav f_prt_stocktonav ths_stock_mv_to_fanv_fund"),
        *_in_percent("institutional_share", "ths_org_investor_held_ratio_fund"),
        Dialect("ts_code unit_nav", {"nav_date": "date", "ann_date": "ignore"}),
        Dialect("公告日期 机构持有比例 个人持有比例 内部持有比例", {"公告日期": "date"}),
    ),
    refine=fund_rules.refine_reports,
)

PORTFOLIO = Kind(
    "portfolio", _("Portfolios"),
    (
        Field("fund", _("Fund"), Code(), _OWNER, required=True, example="000001"),
        Field("date", _("End of period"), Date(period=True), _PERIOD, required=True,
              example="2025-06-30"),
        Field("holding", _("Security held"), Code("security"),
              """股票代码 持仓代码 持仓证券代码 重仓股代码 持有基金代码 持仓基金代码
              子基金代码 holdingcode stockcode sinfostockwindcode | 证券代码 持仓 symbol""",
              required=True, example="600000"),
        Field("weight", _("Share of net assets"), Ratio(-200, 200),
              """占净值比例 占净值比 占基金净值比 占基金净值比例 占基金资产净值比例
              占基金资产净值比 持仓占净值比例 | 权重 持仓比例 持仓占比 proportion""",
              example="0.0555"),
        Field("kind", _("Kind"), Choice({"stock": "股票 A股 港股 equity", "fund": "基金"}),
              "持仓类型 资产类型 证券类型 | 类型 类别 type", example="stock"),
        Field("market_value", _("Market value (yuan)"), Amount(), "mkv", helper=True),
        Field("fund_suffix", "", FundSuffix(), helper=True, reads="holding"),
    ),
    key=("fund", "date", "holding", "kind"), one_of=("weight", "market_value"), subject="fund",
    dialects=(
        Dialect("股票代码 占净值比例 持股数 持仓市值 季度", {"占净值比例": "weight:%"}),
        Dialect("period_end symbol proportion", {"proportion": "weight:%"}),
        Dialect("持仓占比 较上期变化 公开日期", {"持仓占比": "weight:%", "公开日期": "date"}),
        *_in_percent("weight", "f_prt_stkvaluetonav"),
    ),
    refine=fund_rules.refine_portfolio,
)

VIOLATIONS = Kind(
    "violations", _("Violations"),
    (
        Field("fund", _("Fund"), Code(), f"{_OWNER} 证券代码", example="000001"),
        Field("company", _("Fund company"), Text(), COMPANY_HEADINGS),
        Field("date", _("Date"), Date(), "违规日期 发生日期 事件日期 | 日期 处罚日期 公告日期",
              required=True, example="2025-03-14"),
        Field("kind", _("Kind"),
              Choice({"violation": "违规 基金违规 违法违规",
                      """limit_breach""": "超限 越界 投资超限 比例超限 投资比例超限 "
                                      "投资比例越界 违反投资限制",
                      "misconduct": "公司违规 人员违规 公司及人员违规 不当行为 老鼠仓",
                      "operational_error": "运营差错 操作差错 运作差错 操作失误 风控问题"}),
              "违规类型 事件类型 | 类型 类别 type", required=True, example="limit_breach"),
        Field("note", _("Note"), Text(10_000), "说明 备注 违规事项 | 事由 描述 notes description"),
    ),
    key=("fund", "company", "date", "kind", "note"),
    refine=fund_rules.refine_violations,
)

GRADES = Kind(
    "grades", _("Outside grades"),
    (
        Field("code", _("Code"), Code(), FUND_CODE, required=True, example="000001"),
        Field("date", _("Date"), Date(),
              "评级日期 评定日期 生效日期 ratingdate | 日期 发布日期 | 生效日 调整日期 变更日期",
              required=True, example="2025-06-30"),
        Field("grade", _("Grade"), Level("R"),
              """风险等级 基金风险等级 产品风险等级 风险评级 风险级别 risklevel riskgrade
              fundrisklevel | 等级 评级 rating | 调整后 变更后""",
              required=True, example="R3"),
        Field("source", _("Source"),
              Choice({"manager": "管理人 基金管理人 基金公司 管理人评级",
                      "third_party": "第三方 第三方机构 第三方评级 第三方评级机构 评级机构"}),
              "评级来源 等级来源 | 来源", required=True, example="manager"),
        Field("publisher", _("Publisher"), Text(),
              "评级机构 发布机构 发布方 发布人 评价机构 | 机构"),
        Field("factors_received", _("Grading factors received"), Flag("已收到", "未收到"),
              "已收到评级因素 是否收到评级因素 收到评级因素 已获取划分因素 已收到划分因素"),
        Field("factors", _("Grading factors"), Text(limits.FACTORS),
              "评级因素 划分因素 风险等级划分因素"),
    ),
    key=("code", "date", "source", "publisher"), subject="code", refine=fund_rules.refine_grades,
    derived=("name", "名称"),
)
# fmt: on

FUND_KINDS = {
    kind.name: kind for kind in (FUNDS, INDEX, NAV, REPORTS, PORTFOLIO, VIOLATIONS, GRADES)
}
