"""Benchmarks and names as vendors spell them. Expected values are model-labelled."""

import random

import pytest
from python_calamine import CalamineWorkbook

from funds import traits
from funds.benchmark.parts import read
from tests.needs import shared_data


def ends(text, named=None):
    found = read(text, named)
    return found.low, found.high


@pytest.mark.parametrize(
    "text",
    [
        "沪深300指数收益率*80%+中证全债指数收益率*20%",
        "沪深300指数收益率×80%+中证全债指数收益率×20%",
        "80%×沪深300指数＋20%×中证全债指数。",
        "沪深３００指数收益率＊８０％＋中证全债指数收益率＊２０％",
        "沪深300指数 x 80% + 中证全债指数 X 20%",
        "80% x MSCI China A Index + 20% x Global Aggregate Bond Index",
        "80%沪深300指数+20%的中证全债指数",
        "沪深300指数收益率的80%+中证全债指数收益率20%",
        "0.8*沪深300+0.2*中证全债",
        "本基金的业绩比较基准为：沪深300指数收益率*80+中证全债指数收益率*20%",
        "(上证180指数*60%+深证100指数*40%)*80%+中债-0-3年AA+优选信用债指数*20%",
        "中证360互联网+大数据100指数*70%+(人民币/港币汇率*恒生指数)收益率*10%+活期存款*20%(税后)",
        "中证800指数*80%+中证可转债指数*10%+上海黄金交易所Au99.99*10%",
        "中证500指数收益率*80%+1%(指年收益率,评价时按期间折算)",
    ],
)
def test_every_spelling_of_four_fifths_in_stocks(text):
    assert ends(text) == (0.8, 0.8)


@pytest.mark.parametrize(
    ("weight", "texts"),
    [
        (0, "一年期银行定期存款利率（税后）+1.5% 七天通知存款利率*1.3 6%/年 三年期定存利率-0.5%"),
        (0, "中证银行50金融债指数 上证企债30指数 中证同业存单AAA指数 中证中票50 CPI+2% 伦敦金价格"),
        (0, "易盛郑商所能源化工指数A 有色金属期货价格指数 中证债券型基金指数 南华工业品指数"),
        (1, "沪深300指数 中证大宗商品股票指数 中证沪深港黄金产业股票指数 伦敦金融时报100指数"),
        (1, "中证财通中国可持续发展100(ECPIESG)指数 中证银行指数 恒生指数收益率-1%"),
    ],
)
def test_a_single_index_or_rate(weight, texts):
    assert {text: read(text).equity_weight for text in texts.split()} == dict.fromkeys(
        texts.split(), weight
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("沪深300指数*30%+中证晨曦指数*50%+中证全债指数*20%", (0.3, 0.8)),
        ("中证目标日期2045指数*95%+活期存款利率*5%", (0, 0.95)),
        ("中证股债恒定比例20/80指数", (0, 1)),
        ("沪深300指数*60%", (0.6, 1)),  # cut short
        ("中证全债指数*60%", (0, 0.4)),
        ("沪深300指数*95%+5%", (0.95, 1)),
        ("沪深300指数*60%+40%", (0, 1)),
        ("沪深300指数*60%+中证全债指数*45%", (0.55, 0.6)),
        ("沪深300指数+中证全债指数", (0, 1)),
        ("沪深300指数与上证国债指数的加权平均", (0, 1)),
        ("上证国债指数*50%沪深300指数*45%+恒生指数*5%", (0, 1)),
        ("沪深300指数*S+中证全债指数*(100%-S)", (0, 1)),
        ("2030年前:沪深300*80%+中证全债*20%;此后:沪深300*20%+中证全债*80%", (0, 1)),
        ("本基金不设业绩比较基准", (0, 1)),
        ("(" * 500 + "沪深300" + ")" * 500, (0, 1)),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_is_not_understood_is_a_range(text, expected):
    assert ends(text) == expected


def test_staffs_word_holds_for_each_spelling_of_an_index_and_beats_its_name():
    named = {read("中证晨曦指数").parts[0].key: "bond", read("沪深300").parts[0].key: "mixed"}
    assert ends("经汇率调整的中证晨曦指数收益率（人民币计价）×100％", named) == (0, 0)
    assert ends("沪深300指数", named) == (0, 1)


def test_a_text_that_is_cut_short_anywhere_keeps_the_true_weight_in_its_range():
    for text, weight in {
        "沪深300指数收益率*55%+中债综合指数收益率*25%+恒生指数收益率*20%": 0.75,
        "30%×中证全债指数+70%×中证800指数": 0.7,
    }.items():
        cuts = (text[:end] for end in range(text.index("+"), len(text) + 1))
        assert [cut for cut in cuts if not ends(cut)[0] <= weight <= ends(cut)[1]] == []


def test_any_jumble_gives_a_range_within_0_and_1():
    pieces = [*"+*()%-/.×x的 ", "沪深300", "国债指数", "某指数", "50", "0", "5%", "95%", "9" * 400]
    dice = random.Random(14)
    for _ in range(3000):
        low, high = ends(text := "".join(dice.choices(pieces, k=dice.randint(1, 9))))
        assert 0 <= low <= high <= 1, text


@pytest.mark.parametrize(
    ("name", "benchmark", "expected"),
    [
        ("示例上证科创板芯片ETF联接A", "", {"board": "star", "feeder": True, "sector_theme": True}),
        ("示例科创50ETF", "", {"board": "star"}),
        ("示例科创创业50指数", "", {"board": "star"}),
        ("示例北交所两年定开混合", "", {"board": "bse"}),
        ("示例创成长ETF", "创业板动量成长指数", {"board": "chinext"}),
        ("示例成长混合", "创业板指数*30%+沪深300指数*70%", {}),
        ("示例科创主题混合", "", {"sector_theme": True}),
        ("示例科创债ETF", "", {}),
        ("示例政策性金融债", "", {}),
        ("示例能源化工期货ETF", "", {}),
        ("农银行业成长混合", "", {}),
        ("示例精选混合型证券投资基金", "", {}),
        (
            "示例优选股票",
            "中证医药卫生指数*45%+恒生医疗保健指数*20%+国债*35%",
            {"sector_theme": True},
        ),
        ("示例全球精选（ＱＤＩＩ）", "", {"qdii": True}),
        ("纳指ETF", "", {"qdii": True}),
        ("示例环球", "MSCI全球指数", {"qdii": True}),
        ("示例全球视野", "恒生指数*50%+沪深300指数*50%", {}),
    ],
)
def test_what_a_name_and_a_benchmark_show(name, benchmark, expected):
    known = traits.Known.of([name], "", read(benchmark) if benchmark else None)
    rules = traits.board, traits.qdii, traits.feeder, traits.sector_theme
    assert {rule.__name__: shown.value for rule in rules if (shown := rule(known))} == expected


def test_winds_benchmarks_are_read_and_agree_with_its_own_categories():
    path = shared_data() / "exports" / "全部基金业绩比较基准.xlsx"
    rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()[1:]
    funds = [(name, kind, text) for _code, name, _, _, kind, text, _ in rows if text]
    weights = {text: read(text).equity_weight for _name, _kind, text in funds}
    assert len(weights) == 3305
    assert sum(weight is not None for weight in weights.values()) >= 0.95 * len(weights)

    def of(*kinds):
        return {weights[text] for _name, kind, text in funds if kind in kinds} - {None}

    assert of("货币市场型基金", "被动指数型债券基金", "短期纯债型基金", "商品型基金") == {0}
    assert min(of("增强指数型基金", "普通股票型基金")) >= 0.7
    abroad = {
        kind for name, kind, text in funds if traits.qdii(traits.Known.of([name], "", read(text)))
    }
    assert {"QDII" in kind for kind in abroad} == {True}
