import pytest

from funds.naming import Named, suggest


def suggested(*rows):
    classes = []
    for number, row in enumerate(rows):
        code, name, *category = row.split()
        classes.append(Named(number, code, name, "ordinary", code, None, "".join(category)))
    return {one.code: (main.code, role) for one, main, role in suggest(classes)}


@pytest.mark.parametrize(
    ("main", "other"),
    [
        ("示例纯债A", "示例纯债C"),
        ("示例货币A", "示例货币B"),
        ("示例债券A/B", "示例债券C"),
        ("示例成长混合", "示例成长混合(后端)"),
        ("示例全球(QDII)A(人民币)", "示例全球(QDII)C(美元现汇)"),
        ("示例300ETF联接A", "示例300ETF联接Ｃ类"),
        ("示例指数(LOF)", "示例指数C"),
    ],
)
def test_fee_classes_are_put_under_the_plainest_name(main, other):
    assert suggested(f"000001 {other}", f"000002 {main}") == {"000001": ("000002", "ordinary")}


@pytest.mark.parametrize(
    "rows",
    [
        ("000001 示例300ETF", "000002 示例300ETF联接A"),
        ("000001 示例300ETF", "000002 示例300ET"),
        ("000001 示例成长", "000002 示例成长"),
        ("000001 示例增利A money", "000002 示例增利C equity"),
        ("000001 示例稳健", "000002 示例进取"),
    ],
)
def test_different_funds_are_left_apart(rows):
    assert suggested(*rows) == {}


def test_graded_shares_are_told_by_more_than_their_letter():
    assert suggested("160001 示例军工分级", "150001 示例军工分级A", "150002 示例军工B") == {
        "150001": ("160001", "senior"),
        "150002": ("160001", "leveraged"),
    }


def test_a_money_fund_with_an_old_code_is_not_graded():
    assert suggested("150005 示例货币A", "150015 示例货币B") == {"150015": ("150005", "ordinary")}


def test_a_graded_share_whose_parent_is_absent_gets_only_its_role():
    assert suggested("150002 示例进取") == {"150002": ("150002", "leveraged")}
