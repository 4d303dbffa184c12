from django.contrib import admin
from django.urls import reverse

from tests.funds.test_loading import EVERY_KIND
from tests.markets import add_fund, load_files
from tests.ratings.grades.helpers import set_grade
from tests.ratings.grades.test_pages import sheets

EXPORT = {"export": "xlsx"}
ENGLISH = {"Accept-Language": "en"}


def test_every_back_office_list_exports_all_its_rows(pages, auditor):
    load_files(*EVERY_KIND.items())
    set_grade(add_fund("900001"), 4)
    client = pages(auditor)
    for model in admin.site._registry:
        address = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist")
        page = client.get(address)
        assert "?export=xlsx" in page.text
        (rows,) = sheets(client.get(address, EXPORT).getvalue())
        assert len(rows) == 1 + page.context["cl"].result_count, address


def test_an_export_follows_the_search_and_shows_titles(pages, administrator, analyst):
    answer = pages(administrator).get(
        "/admin/accounts/user/", EXPORT | {"q": "ana"}, headers=ENGLISH
    )
    ((header, row),) = sheets(answer.getvalue())
    assert (header[:2], row[:2]) == (["Username", "Role"], ["analyst", "Analyst"])


def test_an_export_needs_the_right_to_read_the_list_and_a_sound_filter(pages, analyst):
    client = pages(analyst)
    assert client.get("/admin/accounts/user/", EXPORT).status_code == 403
    assert client.get("/admin/funds/fund/", EXPORT | {"nonsense": 1}).url.endswith("?e=1")
