"""All fee classes grouped in one reviewed step."""

import csv
import io

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from funds.models import ShareClass
from funds.services import fee_classes
from tests.markets import load_rows
from tests.tampering import faults

pytestmark = pytest.mark.django_db

CLASSES = """
    code,name,benchmark,stock_max,inception
    000001,示例甲A,沪深300指数,0.95,2015-01-05
    000002,示例甲C,,0.95,2020-01-06
    000003,示例甲E,沪深300指数,,
    000004,示例乙A,沪深300指数,0.95,
    000005,示例乙C,中证全债指数,0.2,
    160001,示例分级,,,
    150002,示例分级B,,,
"""


@pytest.fixture(autouse=True)
def _classes(db):
    load_rows("funds", CLASSES)


def grouped():
    pairs = ShareClass.objects.values_list("code", "fund__code")
    return {code: fund for code, fund in pairs if code != fund}


def group(*arguments):
    out, err = io.StringIO(), io.StringIO()
    call_command("group", *arguments, "--lang", "en", stdout=out, stderr=err)
    return out.getvalue(), err.getvalue()


def test_the_command_lists_and_then_groups_that_list_without_its_doubts():
    out, err = group()
    assert {row["code"]: row["doubt"] for row in csv.DictReader(io.StringIO(out))} == {
        "000002": "",
        "000003": "",
        "000005": "Terms differ: Highest stock position · Equity weight in the benchmark · "
        "Performance benchmark",
        "150002": "A graded share, not a fee class",
    }
    assert grouped() == {}
    confirm = "--confirm", err.split()[-3], "--reason", "已核对"
    assert group(*confirm)[0] == "Share classes grouped: 2\n"
    assert (grouped(), faults()) == ({"000002": "000001", "000003": "000001"}, [])
    with pytest.raises(CommandError, match="has changed"):
        group(*confirm)


def test_classes_can_be_left_out_or_taken_in_spite_of_a_doubt():
    mark = "--confirm", fee_classes.plan().mark
    for wrong, cause in [
        ((*mark, "--reason", "已核对", "--without", "000004"), "No grouping is suggested"),
        (mark, "reason"),
        (("--reason", "已核对"), "alone first"),
    ]:
        with pytest.raises(CommandError, match=cause):
            group(*wrong)
    group(*mark, "--reason", "已核对", "--without", "000003", "--also", "150002")
    assert grouped() == {"000002": "000001", "150002": "160001"}


def test_the_page_never_groups_a_class_that_came_after_it_was_shown(pages, analyst):
    client, address = pages(analyst), reverse("funds:group")
    mark = client.get(address).context["plan"].mark
    load_rows("funds", "code,name\n000006,示例乙E")
    refused = client.post(address, {"mark": mark, "reason": "已核对"})
    assert ("has changed" in refused.text, grouped()) == (True, {})
    mark = fee_classes.plan().mark
    assert f'value="{mark}"' in refused.text
    client.post(address, {"mark": mark, "reason": "已核对"})
    assert sorted(grouped()) == ["000002", "000003", "000006"]


@pytest.mark.parametrize(("doubt", "codes"), [("yes", "000005 150002"), ("no", "000002 000003")])
def test_the_list_is_filtered_by_doubt(pages, analyst, doubt, codes):
    rows = pages(analyst).get(reverse("funds:suggestions"), {"doubt": doubt}).context["rows"]
    assert [row.record.share_class.code for row in rows] == codes.split()
