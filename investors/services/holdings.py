"""Balances, as the registrar gives them."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db import connection
from django.utils.translation import gettext as _

from audit import ledger
from core import clock
from core.actor import Actor
from core.errors import Conflict, Refusal
from funds import bulk, finding
from investors import actions, lookup, trail
from investors.balances import WHOLE, Book, Effect
from investors.models import Holding, Investor
from investors.services import sweep

ACCOUNT_LENGTH = 64
_AS_NUMBER = re.compile(r"(\d+)\.0+")
_BALANCE = ("units", "date", "figures")
_FIGURES: Any = Holding._meta.get_field("figures")


@dataclass(frozen=True)
class Balance:
    investor_id: int
    share_class_id: int
    units: float
    day: date | None
    account: str | None = WHOLE


@dataclass
class Written:
    """Each list has places among the balances given."""

    added: int = 0
    changed: int = 0
    outdated: int = 0  # left out, for a later balance or for one entered by hand
    stale: list[int] = field(default_factory=list)  # left out for a later balance
    yielded: list[int] = field(default_factory=list)  # left out for one entered by hand
    overshadowed: list[int] = field(default_factory=list)  # kept, but a later whole balance counts
    lowered: list[int] = field(default_factory=list)  # where whole and accounts changed places


@ledger.writing()
def set_holding(
    investor: Investor,
    code: str,
    units: float,
    *,
    actor: Actor,
    day: date | None = None,
    account: str = "",
) -> Holding:
    """The whole balance, or that of one trading account. No units means that it was sold."""
    investor = lookup.managed(actor, investor)
    if found := faults(units, day):
        raise Refusal(" ".join(found.values()), code="invalid")
    share_class = finding.share_class(code)
    key = {"organisation": investor.organisation, "investor": investor, "share_class": share_class}
    holding = Holding.unscoped.filter(**key).first() or Holding(**key)
    book = holding.book if holding.pk else Book()
    if not book.enter(plain_account(account) or WHOLE, units, day, clock.today()):
        raise Conflict(_("A balance with a later date is already stored."), code="outdated")
    if book.stored() != holding.figures:
        holding.units, holding.date = book.balance()
        holding.figures = book.stored()
        holding.save()
        sweep.of_investors([investor.pk], actor=actor)
        trail.log(
            actions.HOLDING_SET, investor, actor=actor, holding=holding.pk, code=share_class.code
        )
    return holding


def plain_account(text: str) -> str:
    """One spelling for an account, or its balance would count once for each."""
    text = unicodedata.normalize("NFKC", text).strip().upper()
    return number[1] if (number := _AS_NUMBER.fullmatch(text)) else text


def faults(units: float, day: date | None) -> dict[str, str]:
    found = {}
    if not math.isfinite(units) or units < 0:
        found["units"] = _("Units are a number, zero or more.")
    if day and day > clock.today():
        found["date"] = _("This date is in the future.")
    return found


def write(organisation_id: int, balances: Sequence[Balance], *, actor: Actor) -> Written:
    """Store a batch from a file, and sweep its investors."""
    places: dict[tuple[int, int], list[int]] = defaultdict(list)
    for place, balance in enumerate(balances):
        places[balance.investor_id, balance.share_class_id].append(place)
    investors = list({investor for investor, _share_class in places})
    rows = Holding.unscoped.filter(investor__in=investors)
    stored = {
        row[:2]: row[2:] for row in rows.values_list("investor", "share_class", "pk", *_BALANCE)
    }
    new, changed, written = [], [], Written()
    for key, own in places.items():
        pk, *before = stored.get(key, (None,))
        book = Book.of(*before) if pk else Book()
        if not _load(book, balances, own, written):
            continue
        figures = book.stored()
        values = (*book.balance(), figures and _FIGURES.get_db_prep_save(figures, connection))
        if pk:
            changed.append((*values, pk))
        else:
            new.append((organisation_id, *key, *values))
    if new:
        bulk.insert(Holding, ["organisation", "investor", "share_class", *_BALANCE], new)
    bulk.update(Holding, _BALANCE, changed)
    if new or changed:
        sweep.of_investors(investors, actor=actor)
    written.outdated = len(written.stale) + len(written.yielded)
    return written


def _load(book: Book, balances: Sequence[Balance], places: list[int], written: Written) -> bool:
    """Put one holding's balances into its book, note what each did, and say if any changed it."""
    units, footing = (book.balance()[0], book.footing) if book.figures else (0, None)
    given = [balances[place] for place in places]
    effects = book.load([(one.account, one.units, one.day) for one in given])
    for place, one, effect in zip(places, given, effects, strict=True):
        if effect is Effect.ADDED:
            written.added += 1
        elif effect is Effect.CHANGED:
            written.changed += 1
        elif effect is not Effect.UNCHANGED:
            (written.yielded if effect is Effect.YIELDED else written.stale).append(place)
            continue
        if one.account and book.whole_counts:
            written.overshadowed.append(place)
    if units and book.footing != footing and book.balance()[0] < units:
        written.lowered.append(places[0])
    return Effect.ADDED in effects or Effect.CHANGED in effects
