"""What an index or a rate in a benchmark holds, as far as its name says.

A name needs a word that shows its asset. 中证, 标普 and 富时 publish indices of every kind, so they
show nothing; the few publishers known for stock indices count where no other word does.
"""

import re
from functools import lru_cache

from django.db import models
from django.utils.translation import pgettext_lazy


class Asset(models.TextChoices):
    STOCK = "stock", pgettext_lazy("asset", "Stocks")
    BOND = "bond", pgettext_lazy("asset", "Bonds")
    CONVERTIBLE = "convertible", pgettext_lazy("asset", "Convertible bonds")
    CASH = "cash", pgettext_lazy("asset", "Deposits or a fixed rate")
    COMMODITY = "commodity", pgettext_lazy("asset", "Commodities")
    MIXED = "mixed", pgettext_lazy("asset", "Stocks and other assets")


SECTORS = (
    "医药|医疗|生物|健康|中药|创新药|制药|疫苗|养老产业|消费|食品|饮料|酒|家电|家用电器|家居|旅游|"
    "农业|农林|农牧|畜牧|养殖|粮食|科技|信息|信创|TMT|电子|半导体|芯片|集成电路|计算机|软件|通信|"
    "电信|5G|互联网|移动互联|物联网|车联网|云计算|智能(?!行业)|机器人|数字经济|大数据产业|虚拟现实|"
    "传媒|媒体|游戏|影视|文体|体育|娱乐|文娱|教育|军工|国防|航天|航空|空天|能源|光伏|电池|电力|"
    "公用事业|碳中和|低碳|环保|环境治理|汽车|电动车|高铁|制造|装备|机械|机床|工业(?!平均)|材料|"
    "化工|石化|钢铁|煤炭|有色|稀土|稀有金属|矿|资源|石油|油气|黄金股|黄金产业|建材|基建|运输|物流|"
    "地产|金融|(?<![工农中交上兴])银行|保险|券商|证券(?:公司|行业|龙头|指数|ETF)"
)
"""Words for one industry or theme, in the names of indices and of funds."""

_MIXED = re.compile(
    "股债|债股|多资产|大类资产|风险平价|目标日期|目标风险|退休|配置基金|混合型?基金|开放式基金|FOF"
)
_CONVERTIBLE = re.compile("转债|可转换|可交换|CONVERTIBLE")
_BOND = re.compile(
    "债|短融|融资券|中票|票据|城投|信用|久期|固收|固定收益|资产支持|ABS|到期|"
    "BOND|CREDIT|TREASUR|AGGREGATE|TBILL"
)
_CASH = re.compile(
    "存款|定存|储蓄|活期|存单|拆借|拆放|回购|[SLH]IBOR|SOFR|LPR|DR007|货币(?:市场|型)?基金|"
    "贷款.*利率|(?<![A-Z])CPI|消费者?(?:物价|价格)|通货膨胀|^利差$"
)
_COMMODITY = re.compile(
    "期货|现货|合约|商品|原油|黄金|白银|贵金属|(?:伦敦|上海)金(?!融)|南华|AU99|农产品|[郑大]商所|高盛|"
    "GSCI|COMMODIT"
)
_SHARES = re.compile("股|产业|矿|企业|公司|MIN(?:ERS|ING)")
_MAIN_INDEX = re.compile(
    r"股(?!份)|沪深300|中证[A]?(?:500|800|1000)|[上深]证(?:180|100|50|综|成)|创业板指|恒生指数|纳斯达克"
)
_STOCK = re.compile(
    rf"{SECTORS}|股|A指|沪深|沪港深|创业板|科创|中小板|中创|北证|恒生|纳斯达克|纳指|MSCI|明晟|"
    "摩根(?:士丹利|斯坦利)|罗素|日经|东证|TOPIX|DAX|CAC40|VN30|申万|申银万国|巨潮|道琼斯|REIT|"
    "[上深中国]证(?:综[合指]|成[份指]|全指|流通)|上海综合|中小综合|[大中小]盘|市值|成长|价值|红利|质量|蓝筹|龙头|基本面|"
    "低波|等权|贝塔|ESG|行业|产业|主题|服务|企业|[国央民]企|民营|国资|创新|一带一路|丝路|并购|增发|"
    "社会责任|可持续发展|竞争力|湾区|长三角|经济圈|金砖|BMI|富时中国(?:A|全A)|EQUIT|STOCK|"
    r"(?<![\d.-])(?:50|88|[1-9]00|1[28]0|[23]80|[12]000|1200)(?![\d年天]|个月)"
)


@lru_cache(maxsize=8192)
def asset_of(name: str) -> str | None:
    """From the key of a `Part`; None where it does not say."""
    if _MIXED.search(name):
        return Asset.MIXED.value
    for asset, words in (
        (Asset.CONVERTIBLE, _CONVERTIBLE),
        (Asset.BOND, _BOND),
        (Asset.CASH, _CASH),
    ):
        if words.search(name):
            return None if _MAIN_INDEX.search(name) else asset.value
    if _COMMODITY.search(name) and ("期货" in name or not _SHARES.search(name)):
        return None if _MAIN_INDEX.search(name) else Asset.COMMODITY.value
    return Asset.STOCK.value if _STOCK.search(name) else None
