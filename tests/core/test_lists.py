import csv
import io

import django_filters
import django_tables2 as tables
import openpyxl
import pytest
from django.urls import path

from core.abilities import Ability
from core.models import Job
from core.web import lists
from core.web.columns import NumberColumn, StatusColumn, WhenColumn
from suitability.urls import urlpatterns as product


class Table(tables.Table):
    kind = tables.Column(linkify=lambda record: "/")
    status = StatusColumn(tones={"queued": "info"})
    attempts = NumberColumn()
    created_at = WhenColumn()


class Filters(django_filters.FilterSet):
    status = django_filters.ChoiceFilter(choices=Job.Status.choices)


class Things(lists.ListPage):
    ability = Ability.READ_FUNDS
    title = "Things"
    table_class = Table
    filterset_class = Filters
    search_fields = ["kind"]
    empty_text = "Add a thing."
    export_name = "things"
    per_page = 3

    def get_rows(self):
        return Job.objects.all()


urlpatterns = [path("things/", Things.as_view()), *product]
pytestmark = pytest.mark.urls(__name__)


def add(*kinds):
    Job.objects.bulk_create(Job(kind=kind) for kind in kinds)


def shown(response):
    return [row.record.kind for row in response.context["rows"]]


def test_a_list_needs_a_login_and_the_ability(client, pages, distributor):
    assert client.get("/things/").url == "/login/?next=/things/"
    assert pages(distributor).get("/things/").status_code == 403


def test_an_empty_list_says_what_to_do_next(pages, analyst):
    assert "Add a thing." in pages(analyst).get("/things/").text


def test_paging_by_a_tied_column_shows_each_row_once(pages, analyst):
    add(*"abcdefg")
    client = pages(analyst)
    seen = [shown(client.get("/things/", {"sort": "-status", "page": n})) for n in (1, 2, 3)]
    assert seen == [list("gfe"), list("dcb"), ["a"]]


def test_each_word_of_a_search_must_match_and_wildcards_are_text(pages, analyst):
    add("示例 100%", "示例 100", "100%")
    assert shown(pages(analyst).get("/things/", {"q": "示例 %"})) == ["示例 100%"]


def test_an_invalid_filter_shows_no_rows_rather_than_all(pages, analyst):
    add("a")
    response = pages(analyst).get("/things/", {"status": "unheard-of"})
    assert shown(response) == []
    assert "Select a valid choice" in response.text


@pytest.mark.parametrize("query", ["page=x", "page=-1", "page=" + "9" * 40, "sort=nope", "sort=-"])
def test_a_mistyped_address_still_gives_a_page(pages, analyst, query):
    add("a")
    assert pages(analyst).get(f"/things/?{query}").status_code == 200


def test_a_nul_in_the_address_is_refused(pages, analyst):
    assert pages(analyst).get("/things/?q=%00").status_code == 400


def test_a_long_list_is_not_counted_to_its_end(pages, analyst, monkeypatch):
    monkeypatch.setattr(lists, "COUNT_LIMIT", 4)
    add(*"abcdefg")
    assert "1–3 of over 4" in pages(analyst).get("/things/").text


def test_users_text_stays_text_on_the_page_and_in_both_exports(pages, analyst):
    kinds = ["<b>x</b>", "=1+1", "000973", "<r>x</r>"]
    add(*kinds)
    client = pages(analyst)
    assert "<b>x</b>" not in client.get("/things/").text

    text = client.get("/things/?export=csv").getvalue().decode("utf-8-sig")
    rows = list(csv.reader(io.StringIO(text)))[1:]
    assert [row[0] for row in rows] == ["<b>x</b>", "'=1+1", "000973", "<r>x</r>"]
    assert rows[0][1:3] == ["Queued", "0"]

    book = openpyxl.load_workbook(io.BytesIO(client.get("/things/?export=xlsx").getvalue()))
    assert [(c.value, c.data_type) for c in book.active["A"][1:]] == [(k, "s") for k in kinds]
