from datetime import timedelta

import pytest

from core import clock
from core.errors import Refusal
from investors import firm
from investors.models import FollowUp, Holding, Investor, Match
from tests.investors.helpers import add_investor, confirm_all, graded_fund, load_investors, match


def refs(client, query):
    return [row.record.ref for row in client.get(f"/investors/?{query}").context["rows"]]


def test_the_search_finds_the_start_of_a_ref_or_a_name(pages, distributor, compliance):
    load_investors(
        distributor, {"ref": "AB1", "name": "示例张"}, {"ref": "A%", "name": "Example Li"}
    )
    for client in (pages(distributor), pages(compliance)):
        found = [refs(client, f"q={text}") for text in ("ab", "示例", "exam", "A%25", "B1")]
        assert found == [["AB1"], ["AB1"], ["A%"], ["A%"], []]


def test_assessments_about_to_lapse_are_listed_and_on_the_home_page(pages, distributor):
    year_ago = clock.add_months(clock.today(), -12)
    rows = [
        {"ref": f"in{days}", "risk_class": "C3", "assessed_on": year_ago + timedelta(days)}
        for days in (0, 20, 5, 40)
    ]
    load_investors(distributor, *rows)
    assert refs(pages(distributor), "standing=lapsing") == ["in5", "in20"]
    cards = {str(card.title): card.count for card in pages(distributor).get("/").context["cards"]}
    assert cards["Assessments that lapse within 30 days"] == 2


def test_a_double_click_makes_one_match_and_a_wrong_code_stays_beside_the_form(pages, distributor):
    graded_fund("000001", 2)
    client, url = (
        pages(distributor),
        f"/investors/{add_investor(distributor, risk_class=3).pk}/match/",
    )
    form = {"code": "000001", "initiative": "investor", "channel": "branch", "key": "a" * 24}
    assert client.post(url, form).url == client.post(url, form).url
    assert client.post(url, form | {"initiative": "recommendation"}).status_code == 302
    assert (
        "999999" in client.post(url, form | {"code": "999999"}).context["form"].errors["__all__"][0]
    )
    assert Match.unscoped.count() == 2


def test_editing_keeps_an_identity_number_that_is_left_blank_and_never_echoes_one(
    pages, distributor
):
    investor = add_investor(distributor, id_number="11010119500101001X")
    client, url = pages(distributor), f"/investors/{investor.pk}/edit/"
    assert "99887766" not in client.post(url, {"id_number": "9988776655"}).text
    client.post(url, {"name": "<b>示例</b>", "reason": "更名"})
    assert Investor.unscoped.get().id_number == "11010119500101001X"
    page = client.get(investor.get_absolute_url()).text
    assert ("**************001X" in page, "<b>示例" in page) == (True, False)


def test_the_remaining_forms_reach_their_services(pages, distributor, settings):
    settings.FIRM_POLICY = {"follow_up_rate": 1, "follow_up_rate_r5": 1}
    graded_fund("000001", 2)
    investor, client = add_investor(distributor, risk_class=3), pages(distributor)
    task = confirm_all(match(distributor, "000001"), distributor).follow_up
    here = investor.get_absolute_url()
    request = {"route": "means", "basis": "证明", "mean_income": "500000", "qualifying_post": "on"}
    for url, form in [
        (task.get_absolute_url(), {"unreachable": "on", "note": "三次未接"}),
        (f"{here}holding/", {"code": "000001", "units": "10.5"}),
        (f"{here}professional/", request),
        (f"{here}change/", {"note": "退休"}),
    ]:
        assert client.post(url, form).status_code == 302, url
    assert (FollowUp.unscoped.get().status, Holding.unscoped.get().units) == ("unreachable", 10.5)
    assert investor.conversions.get().evidence["means"] == {
        "mean_income": "500000",
        "qualifying_post": True,
    }
    assert Investor.unscoped.get().has_lapsed


def test_a_bad_firm_setting_is_refused_by_its_variable(settings):
    settings.FIRM_POLICY = {"elderly_grade": "R9"}
    with pytest.raises(Refusal, match="SUITABILITY_ELDERLY_GRADE"):
        firm.policy()


def test_a_lock_up_of_unknown_length_is_not_none(pages, distributor):
    graded_fund("000001", 1, name="示例定期开放债券")
    limited = add_investor(distributor, risk_class=1)
    free = add_investor(distributor, "A002", 5)
    refused = match(distributor, "000001", "recommendation")
    assert "unknown length" in refused.texts["reasons"][0]["en"]
    offered = [pages(distributor).get(f"/investors/{one.pk}/products/") for one in (limited, free)]
    assert [len(page.context["rows"]) for page in offered] == [0, 1]
    assert "Of unknown length" in offered[1].text
