"""Between ordinary and professional (办法 8, 11, 12). The way up goes through sign-off."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery
from django.utils.translation import gettext as _

from audit import ledger, signoff
from audit.catalogue import Action
from audit.models import Proposal
from core import clock
from core.actor import Actor
from core.errors import Conflict, Refusal
from funds.bulk import batched, insert_alike, listed
from investors import actions, filing, lookup, trail
from investors.models import Conversion, Filing, HistoryEntry, Investor, Notice
from investors.models.people import Route
from investors.rules import professional, texts
from investors.rules.professional import Means
from investors.services import sweep
from investors.services.profiles import entry_for
from investors.standing import incapable

KIND = "professional"
AN_EVENT = 5000  # investors


@ledger.writing()
def request_conversion(
    investor: Investor,
    route: str,
    *,
    actor: Actor,
    basis: str,
    means: Means = Means(),  # noqa: B008 (it is frozen)
    explanation: str = "",
    warned: bool = False,
) -> Conversion:
    """An application also needs a valid assessment, the `explanation` given, and `warned`."""
    investor = lookup.managed(actor, investor)
    if not investor.has_capacity:
        raise Conflict(_lacks_capacity(), code="lacks_capacity")
    if investor.professional:
        raise Conflict(_("This investor is already professional."), code="already_professional")
    if investor.conversions.filter(proposal__status=Proposal.Status.PENDING).exists():
        raise Conflict(_("A request for this investor already awaits sign-off."), code="pending")
    if not basis.strip():
        raise Refusal(_("A professional investor needs a recorded basis."), code="invalid")
    _check_grounds(investor, route, means)
    evidence: dict[str, Any] = {}
    if route != Route.STATUS:
        evidence["means"] = {name: value for name, value in asdict(means).items() if value}
    if route == Route.APPLICATION:
        if not is_fit_to_apply(investor):
            cause = _("An applicant needs a valid, confirmed assessment above the lowest category.")
            raise Conflict(cause, code="assessment_needed")
        if not (explanation.strip() and warned):
            cause = _("Record what was explained to the applicant, and that they read the warning.")
            raise Refusal(cause, code="invalid")
        evidence |= {
            "assessment": investor.assessment_id,
            "explanation": explanation,
            "warning": texts.catalogue()["conversion_warning"],
        }
    asked = Conversion(investor=investor, route=route, basis=basis, evidence=evidence or None)
    propose([asked], investor.organisation, actor=actor)
    return asked


def grounds_in(kind: str, basis: str) -> tuple[str, str]:
    """The route and basis of a file's cell, which may start with its route: "status: 证券公司"."""
    route, _colon, rest = basis.replace("：", ":", 1).partition(":")
    if route.lower() in Route.values:
        return route.lower(), rest.strip() or basis
    return Route.STATUS if kind == Investor.Kind.PRODUCT else Route.MEANS, basis


def asked_by_file(investor_id: int, kind: str, cell: str) -> Conversion:
    route, basis = grounds_in(kind, cell)
    return Conversion(investor_id=investor_id, route=route, basis=basis)


def propose(
    requests: Sequence[Conversion], organisation: Any, *, actor: Actor, count: int = 0
) -> Proposal:
    """One sign-off for them all. Whatever was typed stays in the requests, out of the ledger.

    `count` includes those that a large load has yet to add."""
    count = count or len(requests)
    proposal = signoff.propose(
        KIND,
        actor=actor,
        label=organisation.name,
        reason=actions.BASIS_KEPT,
        payload={"count": count},
        investors=[request.investor_id for request in requests] if count == 1 else (),
        organisation=organisation.pk,
    )
    add_requests(requests, proposal, organisation.pk, actor=actor)
    return proposal


def add_requests(
    requests: Sequence[Conversion], proposal: Proposal, organisation: int, *, actor: Actor
) -> None:
    for batch in batched(requests):
        for request in batch:
            request.organisation_id, request.proposal = organisation, proposal
            request.recorded_by = actor.name
        trail.store_many(actions.CONVERSION_ASKED, batch, actor=actor, approval=proposal.pk)


def check_still_fit(proposal: Proposal) -> None:
    """Someone must still have capacity, and an application's assessment must still stand."""
    if Filing.objects.filter(proposal=proposal).exists():
        raise signoff.Stale(filing.still_under_way())
    requests = Conversion.unscoped.filter(proposal=proposal)
    if not requests.exclude(incapable("investor__")).exists():
        raise signoff.Stale(_lacks_capacity())
    if _outdated(requests):
        raise signoff.Stale(_("The applicant's assessment has lapsed or changed since."))


def stale_among(proposals: Sequence[Proposal]) -> set[int]:
    """The ids of those that `check_still_fit` would refuse, in three queries."""
    requests = Conversion.unscoped.filter(proposal__in=proposals)
    capable = requests.exclude(incapable("investor__")).values_list("proposal", flat=True)
    outdated = {application.proposal_id for application in _outdated(requests)}
    outdated.update(
        Filing.objects.filter(proposal__in=proposals).values_list("proposal", flat=True)
    )
    return {proposal.pk for proposal in proposals} - set(capable.distinct()) | outdated


def _outdated(requests: QuerySet[Conversion]) -> list[Conversion]:
    applications = requests.filter(route=Route.APPLICATION, evidence__isnull=False)
    return [
        one
        for one in applications.select_related("investor")
        if one.investor.assessment_id != (one.evidence or {})["assessment"]
        or not is_fit_to_apply(one.investor)
    ]


def grant(proposal: Proposal, *, actor: Actor) -> None:
    """Upon approval. Of a file's many, those who by now lack capacity stay ordinary."""
    requests = Conversion.unscoped.filter(proposal=proposal)
    own = Subquery(requests.filter(investor=OuterRef("pk")).values("pk"))
    for ids in batched(list(requests.values_list("investor", flat=True)), AN_EVENT):
        investors = Investor.unscoped.filter(pk__in=listed(ids))
        filing.of_investors(investors)
        unfit, fit = investors.filter(incapable()), investors.exclude(incapable())
        fit.update(conversion=own)
        _note_for_each(
            unfit, HistoryEntry.Kind.NOT_CONVERTED, actions.NOT_CONVERTED, proposal, actor
        )
        _note_for_each(fit, HistoryEntry.Kind.CONVERTED_UP, actions.CONVERTED_UP, proposal, actor)
        # A professional is due no notice, so only those that are open can be wrong.
        told = Notice.unscoped.filter(investor__in=listed(ids), closed_at=None)
        sweep.of_holdings(list(told.values_list("holding", flat=True)), actor=actor)


def _note_for_each(
    investors: QuerySet[Investor], kind: str, action: Action, proposal: Proposal, actor: Actor
) -> None:
    if not (ids := list(investors.order_by("pk").values_list("pk", flat=True))):
        return
    organisation = proposal.concerns["organisation"]
    sample = HistoryEntry(organisation_id=organisation, kind=str(kind), recorded_by=actor.name)
    entries, seal = insert_alike(sample, "investor", ids), sample.sealer("id", "investor")
    seals = {str(entry): seal(entry, pk) for entry, pk in zip(entries, ids, strict=True)}
    ledger.record(
        action,
        actor=actor,
        after={"count": len(ids), "approval": proposal.pk},
        investors=ids,
        organisation=organisation,
        digests={HistoryEntry._meta.label_lower: seals},
    )


@ledger.writing()
def convert_down(investor: Investor, *, actor: Actor, note: str) -> Investor:
    """On the investor's notice, at once: it only adds protection."""
    investor = lookup.managed(actor, investor)
    if investor.conversion is None:
        raise Conflict(_("This investor is already ordinary."), code="already_ordinary")
    if investor.conversion.route == Route.STATUS:
        cause = _("An investor who is professional by status cannot become ordinary.")
        raise Conflict(cause, code="professional_by_status")
    if not note.strip():
        raise Refusal(_("Say what the investor reported."), code="invalid")
    investor.conversion = None
    investor.save(update_fields=["conversion"])
    entry = entry_for(investor, HistoryEntry.Kind.CONVERTED_DOWN, actor, note=note)
    trail.store(actions.CONVERTED_DOWN, entry, actor=actor)
    sweep.of_investors([investor.pk], actor=actor)
    return investor


def is_fit_to_apply(investor: Investor) -> bool:
    valid = investor.lapses_on is not None and investor.lapses_on > clock.today()
    return valid and not investor.unconfirmed and not investor.lowest_today


def _lacks_capacity() -> str:
    return _(
        "A minor, or a person who is recorded as lacking full civil capacity or was loaded in the "
        "lowest category, cannot become a professional investor."
    )


def _check_grounds(investor: Investor, route: str, means: Means) -> None:
    if route not in Route.values:
        raise Refusal(_("The grounds are status, means or application."), code="invalid")
    if route == Route.STATUS and investor.kind == Investor.Kind.PERSON:
        raise Refusal(_("A person cannot be professional by status."), code="below_threshold")
    if route != Route.STATUS and investor.kind == Investor.Kind.PRODUCT:
        raise Refusal(_("A product can be professional by status only."), code="below_threshold")
    person = investor.kind == Investor.Kind.PERSON
    if route == Route.MEANS and not professional.is_professional(investor.kind, means):
        cause = (
            _(
                "By means, a person needs financial assets of 5 million yuan or a mean income of "
                "500,000; and 2 years of experience or a qualifying post."
            )
            if person
            else _(
                "By means, an organisation needs net assets of 20 million yuan, financial assets "
                "of 10 million and 2 years of experience."
            )
        )
        raise Refusal(cause, code="below_threshold")
    if route == Route.APPLICATION and not professional.may_apply(investor.kind, means):
        cause = (
            _(
                "To apply, a person needs financial assets of 3 million yuan or a mean income of "
                "300,000; and 1 year of experience."
            )
            if person
            else _(
                "To apply, an organisation needs net assets of 10 million yuan, financial assets "
                "of 5 million and 1 year of experience."
            )
        )
        raise Refusal(cause, code="below_threshold")
