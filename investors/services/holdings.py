"""Balances, as the registrar gives them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from audit import ledger
from core import clock
from core.actor import Actor
from core.errors import Conflict, Refusal
from funds import bulk
from investors import actions, lookup, offers, trail
from investors.models import Holding, Investor
from investors.services import sweep


@dataclass(frozen=True)
class Balance:
    investor_id: int
    share_class_id: int
    units: float
    day: date | None


@dataclass
class Written:
    added: int = 0
    changed: int = 0
    outdated: int = 0  # dated before the stored balance, and so left out


@ledger.writing()
def set_holding(
    investor: Investor, code: str, units: float, *, actor: Actor, day: date | None = None
) -> Holding:
    """No units means that it was sold."""
    investor = lookup.managed(actor, investor)
    if found := faults(units, day):
        raise Refusal(" ".join(found.values()), code="invalid")
    share_class_id = offers.by_code(code).share_class_id
    balance = Balance(investor.pk, share_class_id, units, day)
    written = write(investor.organisation_id, [balance], actor=actor)
    if written.outdated:
        raise Conflict(_("A balance with a later date is already stored."), code="outdated")
    holding = investor.holdings.get(share_class=share_class_id)
    if written.added or written.changed:
        trail.log(actions.HOLDING_SET, investor, actor=actor, holding=holding.pk, code=code)
    return holding


def faults(units: float, day: date | None) -> dict[str, str]:
    found = {}
    if not math.isfinite(units) or units < 0:
        found["units"] = _("Units are a number, zero or more.")
    if day and day > clock.today():
        found["date"] = _("This date is in the future.")
    return found


def write(organisation_id: int, balances: Sequence[Balance], *, actor: Actor) -> Written:
    """Store a batch with one balance for each holding, and sweep its investors."""
    investors = list({balance.investor_id for balance in balances})
    rows = Holding.unscoped.filter(investor__in=investors)
    stored: dict[tuple[int, int], Any] = {
        (investor, share_class): rest
        for investor, share_class, *rest in rows.values_list(
            "investor", "share_class", "units", "date", "pk"
        )
    }
    new, changed, outdated = [], [], 0
    for balance in balances:
        key = (balance.investor_id, balance.share_class_id)
        if key not in stored:
            new.append((organisation_id, *key, balance.units, balance.day))
            continue
        units, day, pk = stored[key]
        if day and balance.day and balance.day < day:
            outdated += 1
        elif (balance.units, balance.day or day) != (units, day):
            changed.append((balance.units, balance.day or day, pk))
    if new:
        bulk.insert(Holding, ["organisation", "investor", "share_class", "units", "date"], new)
    bulk.update(Holding, ["units", "date"], changed)
    if new or changed:
        sweep.of_investors(investors, actor=actor)
    return Written(len(new), len(changed), outdated)
