import io
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.utils import timezone

from core import jobs
from ratings.models import Override
from tests.markets import add_fund
from tests.ratings.grades.helpers import approve, set_grade
from tests.ratings.runs.helpers import by_code, command

V1 = "/api/v1"
OVERRIDE = {"code": "000001", "grade": "R4", "reason": "内部理由", "expires": "2026-12-31"}


def test_a_script_runs_submits_approves_and_reads_a_grade(
    firm, api, analyst, compliance, distributor
):
    firm.make_it(3)
    run = api(analyst).post(f"{V1}/runs/", {"method": "by-terms", "as_of": "2018-08-23"}).json()
    submit = f"{V1}/runs/{run['id']}/submit/"
    assert api(analyst).post(submit, {"reason": "定期"}).json()["code"] == "not_done"
    jobs.run_pending()
    approval = api(analyst).post(submit, {"reason": "定期"}).json()["approval"]
    assert api(distributor).get(f"{V1}/grades/000001/").status_code == 404
    api(compliance).post(f"{V1}/approvals/{approval}/approve/", {"reason": "同意"})
    answer = api(distributor).get(f"{V1}/grades/000001/?on=&known_at=").json()
    assert (answer["grade"], answer["source"]) == ("R3", "method")
    assert answer["since"] == "2026-03-02T10:00:00+08:00"


@pytest.mark.parametrize(
    ("query", "grade"),
    [
        ("on=2026-03-01", None),
        ("on=2026-03-02", "R2"),
        ("on=2026-03-04T09:59:59", "R2"),
        ("on=2026-03-04T02:00:00Z", "R4"),
        ("on=2026-03-04T10:00:00+08:00", "R4"),
        ("on=2026-03-04", "R4"),
        ("known_at=2026-03-03", "R2"),
        ("on=2026-03-04&known_at=2026-03-01", None),
    ],
)
def test_a_grade_is_read_on_a_date_or_moment_as_known_at_another(firm, api, auditor, query, grade):
    firm.publish(2)
    firm.wait(days=2)
    set_grade(firm.fund, 4)
    firm.wait(days=2)
    one = api(auditor).get(f"{V1}/grades/000001/?{query}")
    assert (one.status_code, one.json().get("grade")) == (200 if grade else 404, grade)
    listed = api(auditor).get(f"{V1}/grades/?{query}").json()["results"]
    assert [row["grade"] for row in listed] == ([grade] if grade else [])


@pytest.mark.parametrize("when", ["soon", "0001-01-01", "9999-12-31T23:59:59-12:00", "2026-02-30"])
def test_an_impossible_time_is_refused(firm, api, auditor, when):
    for address in ("grades/000001/?on", "grades/?known_at", "grade-changes/?since"):
        assert api(auditor).get(f"{V1}/{address}={when}").status_code == 400


def test_an_override_is_proposed_with_evidence_listed_and_revoked(firm, api, analyst):
    client, file = api(analyst), SimpleUploadedFile("公告.txt", b"text")
    made = client.post(f"{V1}/overrides/", OVERRIDE | {"evidence": file}, format="multipart").json()
    proposal = approve(Override.objects.get(proposal=made["approval"]).proposal)
    assert proposal.evidence.get().name == "公告.txt"
    listed = client.get(f"{V1}/overrides/?status=approved&code=000001").json()["results"]
    assert listed == [client.get(f"{V1}/overrides/{made['id']}/").json()]
    assert (
        client.post(f"{V1}/overrides/{made['id']}/revoke/", {"reason": "撤销"}).status_code == 201
    )


@pytest.mark.parametrize(
    "fault",
    [{"code": "9"}, {"grade": "R6"}, {"reason": " "}, {"expires": "9999-12-31"}, {"grade": []}],
)
def test_a_bad_override_is_refused(firm, api, analyst, fault):
    assert api(analyst).post(f"{V1}/overrides/", OVERRIDE | fault).status_code == 400
    assert not Override.objects.exists()


def test_adjustments_and_findings_are_proposed(firm, api, analyst):
    asked = {"code": "000001", "reason": "示例"}
    adjustment = asked | {"points": 1, "expires": "2026-12-31", "whole_company": True}
    assert api(analyst).post(f"{V1}/adjustments/", adjustment).status_code == 201
    assert (
        api(analyst).post(f"{V1}/adjustments/", adjustment | {"points": "nan"}).status_code == 400
    )
    assert api(analyst).post(f"{V1}/findings/", asked | {"like": "bond"}).status_code == 201


def test_the_feed_gives_each_change_once_when_it_takes_effect(firm, api, distributor):
    def poll(since):
        address, query, found = f"{V1}/grade-changes/", {"since": since, "limit": 1}, []
        while address:
            page = api(distributor).get(address, query).json()
            found += [(row["code"], row["previous"], row["grade"]) for row in page["results"]]
            address, query = page["next"], None
        return found, page["until"]

    add_fund("000002", scope_complexity=1)
    firm.publish(2)
    firm.publish(4, effective_at=(timezone.now() + timedelta(days=1)).isoformat())
    found, until = poll("2026-03-02")
    assert sorted(found) == [("000001", None, "R2"), ("000002", None, "R1")]
    firm.wait(days=1)
    found, until = poll(until)
    assert (found, poll(until)[0]) == ([("000001", "R2", "R4")], [])


def test_the_public_explanation_names_no_person_and_no_reason(firm, api, distributor):
    firm.publish(2)
    set_grade(firm.fund, 4)
    answer = api(distributor).get(f"{V1}/grades/000001/explanation/")
    assert (answer.json()["grade"], answer.json()["computed"]["grade"]) == ("R4", "R2")
    assert not any(word in answer.content.decode() for word in ("示例理由", "approver"))


def test_commands_propose_and_decide_but_never_ones_own(firm, compliance, second_compliance):
    mine, theirs = (
        ("--reason", "示例", "--as", one.name) for one in (compliance, second_compliance)
    )
    number = command("submit", firm.run(2).pk, *mine)[0].strip()
    for who in (mine, mine[:2]):
        with pytest.raises(CommandError):
            call_command("approve", number, *who, stdout=io.StringIO())
    assert command("approve", number, *theirs)[0] == "approved\n"
    number = command("override", "000001", "r4", "--expires", "2026-12-31", *mine)[0].strip()
    assert command("reject", number, *theirs)[0] == "rejected\n"
    assert by_code(command("grades")[0])["000001"]["grade"] == "R2"
    assert by_code(command("grades", "--on", "2026-03-01")[0]) == {}
