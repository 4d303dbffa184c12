from functools import partial

import pytest
from django.core.files.base import ContentFile

from accounts.models import Organisation
from audit import ledger, signoff
from audit.models import Decision, Event, Proposal
from audit.signoff import evidence
from core import jobs
from core.actor import Actor
from core.errors import Conflict, Forbidden, Refusal
from tests.audit.kinds import Rename, propose
from tests.audit.together import at_once
from tests.people import make_user
from tests.tampering import faults


def name_of(proposal):
    return Organisation.objects.get(pk=proposal.subject_id).name


def test_nothing_changes_until_a_second_person_approves(analyst, compliance):
    proposal = propose(analyst, "示例乙", funds=["000001"])
    assert name_of(proposal) != "示例乙"
    signoff.approve(proposal, actor=compliance, reason="Checked", options={"suffix": "公司"})
    assert (proposal.status, name_of(proposal)) == ("approved", "示例乙公司")
    assert [(e.action, e.actor_name, e.reason) for e in ledger.search(funds=["000001"])] == [
        ("proposal.made", "analyst", "The licence changed"),
        ("proposal.approved", "compliance", "Checked"),
    ]
    assert faults() == []


@pytest.mark.parametrize("verdict", ["approve", "reject"])
def test_a_superuser_cannot_decide_their_own_proposal_by_any_path(db, pages, api, verdict):
    chief = Actor.of(make_user("compliance", "chief", is_superuser=True, is_staff=True))
    proposal = propose(chief)
    body = {"reason": "Mine", "verdict": verdict, "status": "approved"}
    with pytest.raises(Forbidden):
        getattr(signoff, verdict)(proposal, actor=chief, reason="Mine")
    answers = [
        pages(chief).post(proposal.get_absolute_url(), body),
        api(chief).post(f"/api/v1/approvals/{proposal.pk}/{verdict}/", {"reason": "Mine"}),
        pages(chief).post(f"/admin/audit/proposal/{proposal.pk}/change/", body),
    ]
    assert [answer.status_code for answer in answers] == [403] * 3
    assert not Decision.objects.exists()


def test_only_a_compliance_officer_approves(analyst, auditor, administrator):
    proposal = propose(Actor.scheduler())
    for actor in analyst, auditor, administrator, Actor.scheduler(), Actor.operating_system_user():
        with pytest.raises(Refusal):
            signoff.approve(proposal, actor=actor, reason="Why not")
    assert Proposal.objects.get().is_pending


def test_whoever_wrote_the_change_cannot_approve_it_under_anothers_proposal(analyst, compliance):
    proposal = propose(analyst, authors=[compliance.user.pk])
    with pytest.raises(Forbidden):
        signoff.approve(proposal, actor=compliance, reason="Mine really")


def test_two_approvals_come_from_two_people(analyst, compliance, second_compliance):
    proposal = propose(analyst, "示例乙", approvals=2)
    signoff.approve(proposal, actor=compliance, reason="First")
    with pytest.raises(Conflict, match="someone else"):
        signoff.approve(proposal, actor=compliance, reason="Again")
    assert proposal.is_pending
    assert not signoff.waiting_for(compliance)
    signoff.approve(proposal, actor=second_compliance, reason="Second")
    assert name_of(proposal) == "示例乙"
    assert faults() == []


@pytest.mark.parametrize("other", [signoff.approve, signoff.reject])
def test_two_approvers_at_once_give_one_decision(
    transactional_db, analyst, compliance, second_compliance, other
):
    propose(analyst)
    results = at_once(
        partial(signoff.approve, Proposal.objects.get(), actor=compliance, reason="Yes"),
        partial(other, Proposal.objects.get(), actor=second_compliance, reason="Mine"),
    )
    assert sorted(type(result).__name__ for result in results) == ["Conflict", "Decision"]
    assert Proposal.objects.get().status == Decision.objects.get().outcome
    assert faults() == []


def test_a_stale_proposal_is_refused_and_can_still_be_rejected(analyst, compliance):
    proposal = propose(analyst)
    Organisation.objects.update(name="示例丙")
    with pytest.raises(signoff.Stale):
        signoff.approve(proposal, actor=compliance, reason="Looks fine")
    assert name_of(proposal) == "示例丙"
    assert signoff.reject(proposal, actor=compliance, reason="Out of date").outcome == "rejected"


def test_a_change_that_fails_leaves_no_decision(analyst, compliance):
    proposal = propose(analyst)

    def refuse(*arguments):
        raise Refusal("No")

    proposal.rules.apply = refuse
    with pytest.raises(Refusal):
        signoff.approve(proposal, actor=compliance, reason="Yes")
    assert (Proposal.objects.get().status, Event.objects.count()) == ("pending", 1)


@pytest.mark.parametrize("decide", [signoff.approve, signoff.reject])
def test_a_decision_needs_a_reason(analyst, compliance, decide):
    with pytest.raises(Refusal, match="Give a reason"):
        decide(propose(analyst), actor=compliance, reason=" ")


@pytest.mark.parametrize("options", [{"sufix": "x"}, {"suffix": "too long"}])
def test_a_wrong_option_approves_nothing(analyst, compliance, options):
    with pytest.raises(Refusal, match=r"(?i)suf+ix"):
        signoff.approve(propose(analyst), actor=compliance, reason="Yes", options=options)


def test_only_its_proposer_withdraws_a_proposal_and_then_nobody_approves_it(analyst, compliance):
    proposal = propose(analyst)
    with pytest.raises(Forbidden):
        signoff.withdraw(proposal, actor=compliance, reason="Not mine")
    signoff.withdraw(proposal, actor=analyst, reason="A mistake")
    with pytest.raises(Conflict):
        signoff.approve(proposal, actor=compliance, reason="Yes")


def test_an_auditor_proposes_nothing(auditor):
    with pytest.raises(Forbidden):
        signoff.propose(Rename.name, actor=auditor, reason="Why not")


def test_mail_tells_the_other_approvers_and_then_the_proposer_in_their_language(
    compliance, second_compliance, auditor, mailoutbox
):
    compliance.user.language = "en"
    compliance.user.save()
    proposal = propose(compliance, label="示例\nBcc: x@example.com")
    signoff.reject(proposal, actor=second_compliance, reason="No licence seen")
    jobs.run_pending()
    asked, told = mailoutbox
    assert (asked.recipients(), told.recipients()) == (
        ["compliance2@example.com"],
        ["compliance@example.com"],
    )
    assert "待审批" in asked.subject
    assert proposal.get_absolute_url() in asked.body
    assert "Rejected" in told.subject
    assert "No licence seen" in told.body


def test_a_proposal_is_escalated_once(analyst, compliance, mailoutbox):
    proposal = propose(analyst, notify=False)
    escalate = partial(signoff.escalate, proposal, actor=Actor.scheduler(), reason="It lapses")
    assert [escalate(), escalate()] == [True, False]
    jobs.run_pending()
    assert ["It lapses" in letter.body for letter in mailoutbox] == [True]


@pytest.mark.parametrize(
    ("sizes", "cause"), [([0], "empty"), ([2**20 + 1], "larger"), ([1] * 11, "at most")]
)
def test_evidence_past_the_limits_stores_nothing(analyst, monkeypatch, sizes, cause):
    monkeypatch.setattr(evidence, "MOST_MEGABYTES", 1)
    with pytest.raises(Refusal, match=cause):
        propose(analyst, evidence=[ContentFile(b"x" * size, "a.pdf") for size in sizes])
    assert not Proposal.objects.exists()
