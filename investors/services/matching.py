"""Deciding a match and keeping it."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from audit import ledger
from core import clock
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict, NotFound, Refusal
from funds.finding import Ambiguous
from investors import actions, attempts, firm, offers, point_of_sale, trail
from investors.models import Investor, Match
from investors.rules import texts
from investors.rules.decision import RULES_VERSION, Buyer, Decision, Product, decide

BATCH_LIMIT = 200


@dataclass(frozen=True)
class Order:
    investor: str  # a ref
    code: str
    initiative: str
    channel: str = Match.Channel.REMOTE.value
    staff: str = ""


@ledger.writing()
def match(order: Order, *, actor: Actor, key: str | None = None) -> Match:
    """With a `key` that was used before for this order, the answer is the match made then."""
    actor.require(Ability.MANAGE_INVESTORS)
    request = fingerprint([order])
    stored_key = _stored_key(key)
    return _earlier(actor, key, request).get(stored_key) or _make(order, actor, stored_key, request)


@ledger.writing()
def match_many(
    orders: Sequence[Order], *, actor: Actor, key: str | None = None
) -> list[Match | Refusal]:
    """One transaction. An order with an unknown ref or code gets its refusal; the rest go on."""
    actor.require(Ability.MANAGE_INVESTORS)
    if len(orders) > BATCH_LIMIT:
        raise Refusal(_("A batch takes at most %s orders.") % BATCH_LIMIT, code="invalid")
    request = fingerprint(orders)
    earlier = _earlier(actor, key, request)
    answers: list[Match | Refusal] = []
    for place, order in enumerate(orders):
        own_key = _stored_key(key, place)
        try:
            answers.append(earlier.get(own_key) or _make(order, actor, own_key, request))
        except (NotFound, Ambiguous) as refusal:
            answers.append(refusal)
    return answers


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


def _stored_key(key: str | None, place: int = 0) -> str | None:
    """A digest, then the place in a batch: one range of the index holds all of a key's orders."""
    return f"{hashlib.sha256(ascii(key).encode()).hexdigest()[:32]}{place:03}" if key else None


def _earlier(actor: Actor, key: str | None, request: str) -> dict[str | None, Match]:
    if not key:
        return {}
    ids = point_of_sale.matches_keyed(actor, _stored_key(key), _stored_key(key, BATCH_LIMIT))
    found = {row.key: row for row in Match.seen_by(actor).filter(pk__in=ids)} if ids else {}
    if any(row.record["request"] != request for row in found.values()):
        cause = _("This Idempotency-Key was already used for a different request.")
        raise Conflict(cause, code="key_reused")
    return found


def _make(order: Order, actor: Actor, key: str | None, request: str) -> Match:
    if order.initiative not in Match.Initiative.values or order.channel not in Match.Channel.values:
        raise Refusal(_("The initiative or the place of sale is unknown."), code="invalid")
    investor, organisation = point_of_sale.own_investor(actor, order.investor)
    offer = offers.by_code(order.code)
    buyer, decision = decision_for(investor, offer, order.initiative)
    grade, latest = offer.product.grade, investor.assessment
    made = Match(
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
        key=key,
        recorded_by=actor.name,
        record={
            "request": request,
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
        },
    )
    earlier = attempts.before(made) if point_of_sale.may_have_attempts(investor.pk) else []
    made.record["earlier_attempts"] = [attempt.as_data() for attempt in earlier]
    trail.store(actions.MATCHED, made, actor=actor, code=offer.code, outcome=made.outcome)
    return made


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
