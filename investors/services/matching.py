"""Deciding matches and keeping them.

Orders are decided before the turn to write is taken, so that many can be decided at once. Every
fact that a match rests on changes through the ledger: if that shows such a change meanwhile, the
orders are decided again within the turn.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any

from django.utils.translation import gettext as _

from audit import ledger
from core import clock
from core.abilities import Ability
from core.actor import Actor
from core.errors import NotFound, Refusal
from funds.finding import Ambiguous
from investors import actions, attempts, filing, firm, offers, point_of_sale, repeats, trail
from investors.models import Investor, Match
from investors.rules import texts
from investors.rules.decision import RULES_VERSION, Buyer, Decision, Product, decide

BATCH_LIMIT = 200
MOST_EVENTS = 2000  # past which deciding again is quicker than reading them
_INITIATIVES, _CHANNELS = Match.Initiative.values, Match.Channel.values


@dataclass(frozen=True)
class Order:
    investor: str  # a ref
    code: str
    initiative: str
    channel: str = Match.Channel.REMOTE.value
    staff: str = ""


def match(order: Order, *, actor: Actor, key: str | None = None) -> Match:
    """With a `key` that was used before for this order, the answer is the match made then."""
    (answer,) = _answer([order], actor, key, in_batch=False)
    if isinstance(answer, Refusal):
        raise answer
    return answer


def match_many(
    orders: Sequence[Order], *, actor: Actor, key: str | None = None
) -> list[Match | Refusal]:
    """One transaction. An order with an unknown ref or code gets its refusal; the rest go on."""
    return _answer(orders, actor, key, in_batch=True)


def buyer_of(investor: Investor) -> Buyer:
    """As they stand today: a minor is C1 and in the lowest category, whatever is stored."""
    latest, minor = investor.assessment, investor.under_age
    awaited = bool(latest and investor.unconfirmed and latest.lowest_category)
    return Buyer(
        person=investor.kind == Investor.Kind.PERSON,
        birth_date=investor.birth_date,
        professional=investor.professional,
        qualified=investor.qualified,
        lowest_category=investor.lowest_category or awaited or minor,
        risk_class=(1 if minor else latest.risk_class) if latest else None,
        lapses_on=investor.lapses_on,
        confirmed=not investor.unconfirmed,
        term_months=latest.term_months if latest else None,
        kinds=tuple(latest.kinds) if latest and latest.kinds is not None else None,
        id_birth_date=investor.identity.birth_date,
        self_supporting=bool(investor.capacity_basis),
    )


def decision_for(
    investor: Investor, offer: offers.Offer, initiative: str
) -> tuple[Buyer, Decision]:
    buyer = buyer_of(investor)
    return buyer, decide(buyer, offer.product, initiative, firm.policy(), clock.today())


def _answer(
    orders: Sequence[Order], actor: Actor, key: str | None, *, in_batch: bool
) -> list[Match | Refusal]:
    actor.require(Ability.MANAGE_INVESTORS)
    if len(orders) > BATCH_LIMIT:
        raise Refusal(_("A batch takes at most %s orders.") % BATCH_LIMIT, code="invalid")
    if any(one.initiative not in _INITIATIVES or one.channel not in _CHANNELS for one in orders):
        raise Refusal(_("The initiative or the place of sale is unknown."), code="invalid")
    call = repeats.Call(actor, key, fingerprint(orders), len(orders))
    seen = ledger.head()
    decided = _Decided(orders, call)
    with ledger.writing():
        if (earlier := call.first_answers()) is not None:
            return earlier
        if decided.is_outdated_by(ledger.since(seen, MOST_EVENTS + 1)):
            decided = _Decided(orders, call)
        if not in_batch and isinstance(decided.answers[0], Refusal):
            raise decided.answers[0]
        decided.store()
        call.keep_refusals(decided.answers)
    return decided.answers


class _Decided:
    """The answers to the orders of one call, not yet stored."""

    def __init__(self, orders: Sequence[Order], call: repeats.Call) -> None:
        self.actor = actor = call.actor
        self.answers: list[Match | Refusal] = []
        self._made: list[tuple[Match, int | None]] = []  # each with its fund
        refs = {order.investor for order in orders}
        filing.of_refs(actor.user.organisation_id if actor.user else None, refs)
        buyers = point_of_sale.own_investors(actor, refs)
        offer_of = cache(offers.by_code)
        for place, order in enumerate(orders):
            try:
                ref = order.investor
                investor, organisation = buyers.get(ref) or point_of_sale.own_investor(actor, ref)
                offer = offer_of(order.code)
            except (NotFound, Ambiguous) as refusal:
                self.answers.append(refusal)
                continue
            made = _make(order, investor, organisation, offer, call)
            made.key = call.key_at(place)
            self.answers.append(made)
            self._made.append((made, offer.fund_id))
        self._investors = {made.investor_id for made, _fund in self._made}
        setbacks = point_of_sale.setbacks(self._investors)
        for made, fund in self._made:
            if (made.investor_id, fund) in setbacks or (made.investor_id, None) in setbacks:
                _note_attempts(made)

    def is_outdated_by(self, events: list[tuple[str, list[str]]]) -> bool:
        """By anything but other investors' matches."""
        ours = set(ledger.keys(investors=self._investors)) if events else set()
        return len(events) > MOST_EVENTS or any(
            action != actions.MATCHED.name or not ours.isdisjoint(keys) for action, keys in events
        )

    def store(self) -> None:
        waiting: list[Match] = []
        refused = set()
        for made, fund in self._made:
            if (made.investor_id, fund) in refused:  # an earlier attempt, in this very batch
                self._store(waiting)
                waiting = []
                _note_attempts(made)
            if made.outcome == Match.Outcome.REFUSED:
                refused.add((made.investor_id, fund))
            waiting.append(made)
        self._store(waiting)

    def _store(self, matches: list[Match]) -> None:
        if matches:
            point_of_sale.insert(matches)
            ledger.record_many(map(_event, matches), actor=self.actor)


def _event(made: Match) -> ledger.Entry:
    after = {"code": made.record["product"]["code"], "outcome": made.outcome}
    return trail.entry(actions.MATCHED, made, seals=[made], **after)


def _note_attempts(made: Match) -> None:
    made.record["earlier_attempts"] = [attempt.as_data() for attempt in attempts.before(made)]


def _make(
    order: Order, investor: Investor, organisation: str, offer: offers.Offer, call: repeats.Call
) -> Match:
    buyer, decision = decision_for(investor, offer, order.initiative)
    grade, latest = offer.product.grade, investor.assessment
    return Match(
        organisation_id=investor.organisation_id,
        investor_id=investor.pk,
        share_class_id=offer.share_class_id,
        assessment_id=investor.assessment_id,
        initiative=order.initiative,
        channel=order.channel,
        staff=order.staff,
        outcome=decision.outcome.value,
        grade=grade,
        risk_class=buyer.risk_class,
        recorded_by=call.actor.name,
        record={
            "request": call.request,
            "rules": RULES_VERSION,
            "policy": firm.policy().model_dump(),
            "organisation": organisation,
            "buyer": _plain(
                buyer,
                ref=investor.ref,
                name=investor.name,
                kind=investor.kind,
                conversion=investor.conversion_id if buyer.professional else None,
                assessed_on=latest.assessed_on if latest else None,
            ),
            "product": _plain(offer.product, **offer.description),
            "texts": texts.for_match(
                decision,
                professional=buyer.professional,
                grade=grade,
                risk_class=buyer.risk_class,
                details=_details(investor, buyer, offer.product),
            ),
            "earlier_attempts": [],
        },
    )


def _details(investor: Investor, buyer: Buyer, product: Product) -> list[str]:
    """The facts that the texts of reasons and steps would otherwise leave unexplained."""
    holds = {
        "under_age": investor.under_age,
        "status_suspended": investor.conversion_id and not buyer.professional,
        "term_unknown": buyer.term_months is not None and product.term_months is None,
    }
    return [name for name, fact in holds.items() if fact]


def _plain(facts: object, **more: Any) -> dict[str, Any]:
    """As the database will give it back."""
    return {
        name: value.isoformat() if isinstance(value, date) else value
        for name, value in (vars(facts) | more).items()
    }


def fingerprint(orders: Sequence[Order]) -> str:
    spelled = repr([[str(part) for part in vars(order).values()] for order in orders])
    return hashlib.sha256(spelled.encode()).hexdigest()[:32]
