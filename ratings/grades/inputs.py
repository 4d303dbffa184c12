"""Signed-off inputs of later runs: score adjustments, asset findings and published grades."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from typing import Any

from django.core.files import File
from django.db.models import CharField, F, Max, OuterRef, QuerySet, Subquery
from django.db.models.functions import Cast
from django.utils import timezone
from django.utils.translation import gettext as _

from audit import ledger, signoff
from audit.models import Proposal
from core import clock
from core.abilities import Ability
from core.actor import Actor
from core.errors import NotFound, Refusal
from funds import bulk
from funds.models import Company, Fund, ShareClass
from ratings.grades import actions
from ratings.models import Adjustment, Finding, GradeRecord, Result, Run

MOST_POINTS = 100


def adjusted(fund: Fund, *, whole_company: bool) -> Fund | Company:
    if not whole_company:
        return fund
    if fund.company is None:
        raise Refusal(_("The company of %s is not known.") % fund)
    return fund.company


def propose_adjustment(
    subject: Fund | Company,
    points: float,
    *,
    expires: date,
    actor: Actor,
    reason: str,
    starts: date | None = None,
    evidence: Iterable[File] = (),
) -> Proposal:
    """The points count in runs whose as-of date lies from `starts` to `expires`."""
    actor.require(Ability.PROPOSE)
    starts = starts or clock.today()
    if not 0 < abs(points) <= MOST_POINTS:
        raise Refusal(_("The points must not be 0, nor beyond %s either way.") % MOST_POINTS)
    if expires < starts:
        raise Refusal(_("The last day cannot be before the first day, %s.") % starts)
    return signoff.propose(
        actions.ADJUST,
        subject,
        actor=actor,
        reason=reason,
        payload={"points": points, "starts": starts, "expires": expires},
        evidence=evidence,
        funds=_codes(subject),
    )


def adjust(proposal: Proposal, actor: Actor) -> None:
    subject = proposal.subject
    whose = {"fund" if isinstance(subject, Fund) else "company": subject}
    adjustment = Adjustment.objects.create(proposal=proposal, **whose, **proposal.payload)
    ledger.record(
        actions.ADJUSTED,
        adjustment,
        actor=actor,
        after=proposal.payload,
        reason=proposal.final_reason,
        funds=_codes(subject),
        seals=[adjustment],
    )


def adjustments() -> QuerySet[Any]:
    """Each with `revoked_at`. The approved proposal to revoke one is the record of that."""
    revocations = Proposal.objects.filter(
        kind=actions.UNADJUST,
        status=Proposal.Status.APPROVED,
        subject_type=Adjustment._meta.label_lower,
        subject_id=Cast(OuterRef("pk"), CharField()),
    )
    return Adjustment.objects.annotate(revoked_at=Subquery(revocations.values("decided_at")[:1]))


def adjustment_numbered(number: int) -> Adjustment:
    if (found := Adjustment.objects.filter(pk=number).first()) is None:
        raise NotFound(_("There is no score adjustment %s.") % number)
    return found


def propose_unadjustment(
    adjustment: Adjustment, *, actor: Actor, reason: str, evidence: Iterable[File] = ()
) -> Proposal:
    """Once approved, its points count in no new run, whatever that run's as-of date."""
    return signoff.propose(
        actions.UNADJUST,
        adjustment,
        actor=actor,
        reason=reason,
        payload=adjustment.proposal.payload,
        evidence=evidence,
        funds=_codes(adjustment.proposal.subject),
    )


def check_unadjustment(proposal: Proposal) -> None:
    if adjustments().get(pk=proposal.subject_id).revoked_at:
        raise signoff.Stale(_("This score adjustment has been revoked already."))


def unadjust(proposal: Proposal, actor: Actor) -> None:
    ledger.record(
        actions.UNADJUSTED,
        proposal.subject,
        actor=actor,
        before=proposal.payload,
        reason=proposal.final_reason,
        **proposal.concerns,
    )


def finding_of(fund: Fund) -> Finding | None:
    return Finding.objects.filter(fund=fund).order_by("pk").last()


def propose_finding(
    fund: Fund, like: str, *, actor: Actor, reason: str, evidence: Iterable[File] = ()
) -> Proposal:
    actor.require(Ability.PROPOSE)
    if like not in Finding.Like.values:
        raise Refusal(_("A finding is equity or bond."))
    before = _like(fund)
    if like == before:
        raise Refusal(_("That is the fund's finding already."))
    return signoff.propose(
        actions.FIND,
        fund,
        actor=actor,
        reason=reason,
        payload={"before": before, "like": like},
        evidence=evidence,
        funds=_codes(fund),
    )


def check_finding(proposal: Proposal) -> None:
    if _like(proposal.subject) != proposal.payload["before"]:
        raise signoff.Stale(_("This proposal is stale: the fund's finding has changed."))


def change_finding(proposal: Proposal, actor: Actor) -> None:
    """It takes the earlier one's place, so that a run as of the latest data has it too."""
    earlier = finding_of(proposal.subject)
    starts = earlier.starts if earlier else clock.today()
    _fix(proposal.subject, proposal.payload["like"], starts, proposal, actor)


def fix_findings(run: Run, proposal: Proposal, held_back: Collection[str], *, actor: Actor) -> None:
    results = Result.objects.in_use().filter(run=run).exclude(finding="").exclude(grade=None)
    rows = results.values_list("code", "share_class__fund", "finding")
    held = set(held_back)
    found = {fund: like for code, fund, like in rows if code not in held}
    unfixed = found.keys() - set(Finding.objects.values_list("fund", flat=True))
    findings = [
        Finding(proposal=proposal, fund=fund, like=found[fund.pk], starts=run.as_of)
        for fund in bulk.among(Fund.objects.order_by("pk"), "pk", unfixed)
    ]
    bulk.create(findings)
    codes, reason = defaultdict(list), proposal.final_reason
    for fund, code in bulk.among(ShareClass.objects.values_list("fund", "code"), "fund", unfixed):
        codes[fund].append(code)
    entries = [_found(one, None, codes[one.fund_id], reason) for one in findings]
    ledger.record_many(entries, actor=actor)


def for_run(as_of: date, kinds: frozenset[str]) -> dict[str, Iterable[dict[str, Any]]]:
    readers = {"adjustments": _adjustments, "findings": _findings, "published": _published}
    return {kind: read(as_of) for kind, read in readers.items() if kind in kinds}


def _adjustments(as_of: date) -> list[dict[str, Any]]:
    """The reason stays with the proposal: a run's explanation is shown outside the firm."""
    rows = (
        adjustments().filter(revoked_at=None, starts__lte=as_of, expires__gte=as_of).order_by("pk")
    )
    return [
        {
            "fund": one.fund and one.fund.code,
            "company": one.company and one.company.name,
            "points": one.points,
            "start": one.starts,
            "end": one.expires,
            "reason": f"#{one.proposal_id}",
        }
        for one in rows.select_related("fund", "company")
    ]


def _findings(as_of: date) -> list[dict[str, Any]]:
    rows = Finding.objects.filter(starts__lte=as_of).order_by("pk")
    latest = dict(rows.values_list("fund__code", "like"))
    return [{"fund": fund, "finding": like} for fund, like in latest.items()]


def _published(as_of: date) -> list[dict[str, Any]]:
    """The method's grade as last published from a run dated no later than `as_of`."""
    begun = GradeRecord.objects.standing().filter(starts_at__lte=timezone.now())
    last = begun.filter(rated_on__lte=as_of).values("share_class").annotate(last=Max("pk"))
    records = GradeRecord.objects.filter(pk__in=last.values("last"))
    rows = records.values_list(F("share_class__code"), "computed")
    return [{"code": code, "grade": grade} for code, grade in rows]


def _like(fund: Fund) -> str | None:
    finding = finding_of(fund)
    return finding.like if finding else None


def _fix(fund: Fund, like: str, starts: date, proposal: Proposal, actor: Actor) -> None:
    before = _like(fund)
    finding = Finding.objects.create(proposal=proposal, fund=fund, like=like, starts=starts)
    ledger.record_many([_found(finding, before, _codes(fund), proposal.final_reason)], actor=actor)


def _found(finding: Finding, before: str | None, codes: list[str], reason: str) -> ledger.Entry:
    return ledger.Entry(
        actions.FOUND,
        finding,
        before={"finding": before},
        after={"finding": finding.like},
        reason=reason,
        funds=codes,
        seals=[finding],
    )


def _codes(subject: Fund | Company) -> list[str]:
    whose = {"fund" if isinstance(subject, Fund) else "fund__company": subject}
    return list(ShareClass.objects.filter(**whose).values_list("code", flat=True))
