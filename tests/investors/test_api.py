"""The calls that the distributors' guide only lists."""

import logging

from audit import signoff
from audit.models import Proposal
from investors import urls
from investors.api import urls as api_urls
from tests.investors.helpers import add_investor, answers_for, confirm_all, graded_fund, match
from tests.investors.test_isolation import ID_NUMBER, OWNERS, address


def test_a_profile_is_changed_and_its_identity_number_reaches_no_log(api, distributor, caplog):
    add_investor(distributor, "A/1 甲")
    url = "/api/v1/investors/A/1 甲/"
    with caplog.at_level(logging.DEBUG):
        changed = api(distributor).patch(url, {"id_number": ID_NUMBER, "qualified": True}).json()
        refused = api(distributor).patch(url, {"id_number": ID_NUMBER, "birth_date": "9999-01-01"})
    assert (changed["id_number"], changed["qualified"]) == ("**************001X", True)
    assert refused.status_code == 400
    assert ID_NUMBER not in caplog.text + refused.text


def test_a_changed_class_is_confirmed(api, distributor):
    add_investor(distributor, risk_class=2)
    body = {"investor": "A001", "answers": answers_for(4)}
    made = api(distributor).post("/api/v1/assessments/", body).json()
    assert (made["previous_class"], made["awaits_confirmation"]) == ("C2", True)
    confirmed = api(distributor).post(f"/api/v1/assessments/{made['id']}/confirm/").json()
    assert confirmed == made | {"awaits_confirmation": False}


def test_an_investor_is_converted_up_and_down(api, distributor, compliance):
    add_investor(distributor)
    client, means = api(distributor), {"financial_assets": "5000000", "years": 2}
    body = {"investor": "A001", "route": "means", "basis": "证明", "means": means}
    asked = client.post("/api/v1/conversions/", body).json()
    signoff.approve(Proposal.objects.get(pk=asked["approval"]), actor=compliance, reason="同意")
    assert client.get("/api/v1/conversions/").json()["results"][0]["status"] == "approved"
    down = client.post("/api/v1/conversions/down/", {"investor": "A001", "note": "书面告知"})
    assert down.json()["professional"] is False


def test_a_sale_is_stopped_and_another_followed_up(api, distributor, settings):
    settings.FIRM_POLICY = {"follow_up_rate": 1, "follow_up_rate_r5": 1}
    graded_fund("000001", 2)
    add_investor(distributor, risk_class=3)
    client = api(distributor)
    stopped = client.post(f"/api/v1/matches/{match(distributor, '000001').pk}/stop/").json()
    assert (stopped["state"], stopped["next"]) == ("stopped", None)
    confirm_all(match(distributor, "000001"), distributor)
    (task,) = client.get("/api/v1/follow-ups/?status=open").json()["results"]
    answers = {point["name"]: True for point in task["points"]}
    done = client.post(f"/api/v1/follow-ups/{task['id']}/record/", {"answers": answers})
    assert (len(answers), done.json()["status"]) == (5, "clear")


def test_an_id_too_large_for_the_database_is_simply_unknown(api, pages, distributor, compliance):
    huge = dict.fromkeys([*OWNERS, "investor"], 10**30) | {"ref": "x"}
    for namespace, sign_in, routes in [("api", api, api_urls), ("investors", pages, urls)]:
        seller, officer = sign_in(distributor), sign_in(compliance)
        for pattern in routes.urlpatterns:
            if "pk" in pattern.pattern.converters and not pattern.name.startswith("what_if"):
                client = officer if pattern.name == "follow_up_action" else seller
                status = client.get(address(namespace, pattern, huge)).status_code
                assert status in ((200,) if pattern.name == "conversions" else (404, 405)), pattern
