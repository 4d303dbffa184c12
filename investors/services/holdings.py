"""Balances, as the registrar gives them."""

import json
import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from audit import ledger
from core import clock
from core.actor import Actor
from core.errors import Conflict, Refusal
from funds import bulk, columns, finding
from investors import actions, lookup, trail
from investors.balances import WHOLE, Book, Effect
from investors.models import Holding, Investor
from investors.services import notices, sweep

ACCOUNT_LENGTH = 64
FEW_INVESTORS = 200  # the event of more is filed under none: its keys would outgrow its data
_AS_NUMBER = re.compile(r"(\d+)\.0+")
_BALANCE = ("units", "date", "figures")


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
    effects: dict[int, Effect] = field(default_factory=dict)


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
    """Store a batch of balances as a file's would be, in the caller's turn to write."""
    rows = Holding.unscoped.values_list(
        "investor", "share_class", "pk", "units", bulk.as_text("date"), bulk.as_text("figures")
    )
    found = bulk.among(rows, "investor", {balance.investor_id for balance in balances})
    changes = Changes()
    written = changes.take(dict(enumerate(balances)), {row[:2]: row[2:] for row in found})
    changes.store(organisation_id, actor)
    return written


class Changes:
    """What a file does to some holdings. Dates and figures are text."""

    def __init__(self) -> None:
        self.new: list[tuple[Any, ...]] = []  # investor, share class and `_BALANCE`
        self.changed: list[tuple[Any, ...]] = []  # `_BALANCE` and id
        self.redated: dict[str, list[int]] = defaultdict(list)  # by date, those that keep the rest
        self.turned: list[int] = []  # sold out, or bought again
        self.investors: set[int] = set()
        self.places: list[int] = []  # of the balances that `take` found to matter

    def take(self, balances: Mapping[int, Balance], stored: Mapping[Any, Any]) -> Written:
        """`stored` has each holding's id and `_BALANCE`, by investor and share class."""
        places: dict[tuple[int, int], list[int]] = defaultdict(list)
        for place, balance in balances.items():
            places[balance.investor_id, balance.share_class_id].append(place)
        written = Written()
        for key, own in places.items():
            pk, units, day, figures = stored.get(key, (None,) * 4)
            book = Book()
            if pk:
                book = Book.of(
                    units, day and date.fromisoformat(day), json.loads(figures or "null")
                )
            if _load(book, balances, own, written):
                (now, dated), figures = book.balance(), book.stored()
                values = (float(now), dated and str(dated), figures and json.dumps(figures))
                if pk:
                    self.change(pk, units, values)
                else:
                    self.new.append((*key, *values))
                self.investors.add(key[0])
                self.places += own
        written.outdated = len(written.stale) + len(written.yielded)
        return written

    def change(self, pk: int, units_before: float, values: tuple[Any, ...]) -> None:
        self.changed.append((*values, pk))
        if (units_before > 0) != (values[0] > 0):
            self.turned.append(pk)

    def store(self, organisation_id: int, actor: Actor) -> None:
        """With the notices that follow. Only whether any units are held bears on those."""
        if not self.investors:
            return
        ids = columns.new_ids(Holding, len(self.new))
        if ids:
            names = ("investor", "share_class", *_BALANCE)
            new = dict(zip(names, zip(*self.new, strict=True), strict=True))
            columns.insert(Holding, {"id": ids, **new}, {"organisation": organisation_id})
        bulk.update(Holding, _BALANCE, self.changed)
        for day, same in self.redated.items():
            Holding.unscoped.filter(pk__in=bulk.listed(same)).update(date=day)
        ledger.record(
            actions.HOLDINGS_LOADED,
            actor=actor,
            after={"count": len(ids) + len(self.changed) + sum(map(len, self.redated.values()))},
            investors=self.investors if len(self.investors) <= FEW_INVESTORS else (),
            organisation=organisation_id,
        )
        if ids:
            notices.issue(notices.due_for(ids[0], ids[-1]), actor=actor)
        sweep.of_holdings(self.turned, actor=actor)


def _load(book: Book, balances: Mapping[int, Balance], places: list[int], written: Written) -> bool:
    """Put one holding's balances into its book, note what each did, and say if any changed it."""
    units, footing = (book.balance()[0], book.footing) if book.figures else (0, None)
    given = [balances[place] for place in places]
    effects = book.load([(one.account, one.units, one.day) for one in given])
    for place, one, effect in zip(places, given, effects, strict=True):
        written.effects[place] = effect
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
