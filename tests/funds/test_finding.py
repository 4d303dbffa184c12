import pytest
from django import forms

from core.errors import NotFound
from funds import finding
from funds.models import ShareClass
from tests.markets import load_rows


@pytest.fixture(autouse=True)
def _classes(db):
    load_rows(
        "funds",
        """code,name,fund
        000054,示例双债增利A,
        000055,示例双债增利C,000054
        159926,示例国债ETF（上海）,
        000300,示例中证500,
        000301,示例中证500增强,
        161015A,Example Growth,""",
    )


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        *(
            (text, "000054")
            for text in ("000054.OF", "of000054", "０００054．ＯＦ", " 54 ", "54.0")
        ),
        ("sz159926", "159926"),
        ("161015a", "161015A"),
        ("示例双债增利ｃ", "000055"),
        ("国债etf(上海)", "159926"),
        ("示例中证500", "000300"),
        ("example growth", "161015A"),
        ("000055 示例双债增利C", "000055"),
    ],
)
def test_a_class_is_found_by_any_spelling_of_its_code_or_by_name(typed, code):
    assert finding.share_class(typed).code == code
    assert code in {one.code for one in ShareClass.objects.filter(finding.search(typed))}


@pytest.mark.parametrize(
    "typed", ["000300.SH", "500", "ETF", "000054!1.OF", "", "%", "\0", "000054 示例国债", "没有"]
)
def test_what_names_no_class_is_never_taken_for_one(typed):
    with pytest.raises(NotFound):
        finding.share_class(typed)


def test_a_name_that_fits_several_is_refused_with_them_unless_their_fund_is_wanted():
    with pytest.raises(finding.Ambiguous, match="000054 示例双债增利A, 000055 示例双债增利C"):
        finding.share_class("双债增利")
    assert finding.fund("双债增利").code == "000054"
    with pytest.raises(finding.Ambiguous):
        finding.fund("中证500")


def test_an_exact_code_costs_one_query(django_assert_num_queries):
    with django_assert_num_queries(1):
        assert finding.share_class("000055").fund.code == "000054"


def test_the_field_cleans_to_the_class_and_shows_a_refusal_as_its_error():
    assert finding.ShareClassField().clean("55.OF").code == "000055"
    assert finding.ShareClassField(required=False).clean("") is None
    with pytest.raises(forms.ValidationError, match="fits several"):
        finding.ShareClassField().clean("示例")
