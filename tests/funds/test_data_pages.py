import io

import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from core.web import attention
from funds.models import Fund, Load, ShareClass, Suggestion
from tests.markets import add_nav, load_rows

pytestmark = pytest.mark.django_db

LISTS = ["loads", "quality", "open_categories", "suggestions", "corrections"]


def add_family(number):
    a, c = f"{2 * number:06}", f"{2 * number + 1:06}"
    rows = f"code,name,category\n{a},<b>示例{number}号A,混合型\n{c},<b>示例{number}号C,债券型"
    load_rows("funds", rows)
    add_nav(a, [1.0, 1.5])
    load_rows("nav", f"code,date,nav\n{a},2025-09-30,1.6", replace=True)


@pytest.fixture
def client(pages, analyst):
    add_family(1)
    return pages(analyst)


def test_each_list_takes_the_same_queries_for_more_rows_and_keeps_text_as_text(client):
    def queries(name):
        with CaptureQueriesContext(connection) as captured:
            page = client.get(reverse(f"funds:{name}"))
        assert page.context["rows"]
        assert "<b>" not in page.text
        return len(captured)

    queries("loads")
    few = list(map(queries, LISTS))
    add_family(2)
    add_family(3)
    assert list(map(queries, LISTS)) == few


@pytest.mark.parametrize("name", LISTS)
def test_each_list_exports_and_sorts_by_every_column(client, name):
    address = reverse(f"funds:{name}")
    for column in client.get(address).context["table"].columns:
        assert client.get(address, {"sort": column.name}).context["rows"]
    assert len(client.get(address, {"export": "csv"}).getvalue().splitlines()) > 1


def test_a_load_shows_its_warnings_and_gives_back_its_file(client):
    load = Load.objects.filter(kinds="nav").earliest("pk")
    assert "+50.0%" in client.get(reverse("funds:load", args=[load.pk])).text
    file = client.get(reverse("funds:original", args=[load.pk, 1]))
    assert file["Content-Disposition"].startswith("attachment")
    assert file.getvalue().startswith(b"code,date,nav")
    assert client.get(reverse("funds:original", args=[load.pk, 2])).status_code == 404


def test_an_analyst_cannot_see_a_load_of_investors(client, pages, auditor):
    load = Load.objects.first()
    Load.objects.filter(pk=load.pk).update(kinds="funds investors")
    for address in (
        reverse("funds:load", args=[load.pk]),
        reverse("funds:original", args=[load.pk, 1]),
    ):
        assert client.get(address).status_code == 404
        assert pages(auditor).get(address).getvalue()
    assert client.get(reverse("funds:export", args=["investors"])).status_code == 404


def test_a_workbook_of_funds_keeps_the_zeros_of_codes(client):
    book = client.get(reverse("funds:export", args=["funds"])).getvalue()
    assert openpyxl.load_workbook(io.BytesIO(book)).active["A2"].value == "000002"


def test_a_category_is_set_for_all_that_match_the_filter_and_no_others(client):
    add_family(2)
    answers = {"everything": "on", "category": "hybrid_equity", "reason": "查合同"}
    client.post(reverse("funds:open_categories") + "?stated=混合型", answers)
    assert sorted(Fund.objects.without_category().values_list("code", flat=True)) == [
        "000003",
        "000005",
    ]


def test_nothing_is_settled_without_a_reason_a_choice_or_the_role(client, pages, auditor):
    address, chosen = reverse("funds:suggestions"), Suggestion.objects.get().pk
    assert "Nothing was saved" in client.post(address, {"chosen": chosen}).text
    assert "Choose at least one" in client.post(address, {"chosen": "x", "reason": "核对"}).text
    assert pages(auditor).post(address, {"chosen": chosen, "reason": "核对"}).status_code == 403
    assert Fund.objects.current().count() == 2


@pytest.mark.parametrize(("button", "main"), [("confirm", "000002"), ("dismiss", "000003")])
def test_a_settled_suggestion_does_not_come_back(client, button, main):
    answers = {"chosen": Suggestion.objects.get().pk, "reason": "核对", "button": button}
    client.post(reverse("funds:suggestions"), answers)
    load_rows("funds", "code,name\n000009,别的基金")
    assert ShareClass.objects.get(code="000003").fund.code == main
    assert not client.get(reverse("funds:suggestions")).context["rows"]


def test_the_analysts_home_page_counts_what_a_load_left_open(client, analyst, distributor):
    def counts(actor):
        return {str(card.title): card.count for cards in attention.cards(actor) for card in cards}

    assert (
        counts(analyst).items() >= {"Funds with no category": 2, "Groupings to confirm": 1}.items()
    )
    assert "Funds with no category" not in counts(distributor)
