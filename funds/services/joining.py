"""What a class brings with it when it moves to another fund.

Its NAV and outside grades are its own. If it was a fund by itself, that fund's record stays as it
was, and the new one gains what it lacked: violations, periods of reports and portfolios, and from
a fee class, which has the same contract, terms.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from funds import bulk
from funds.models import ClassRole, Fund, Position, Report, ShareClass, TermChange, Violation
from funds.services.change import Change
from funds.services.terms import set_terms, stated_terms

_OF_ONE_CLASS = {"terminated", "initial_net_assets"}
_RANGE = {"stock_min", "stock_max"}


def carry_over(change: Change, moved: Sequence[tuple[ShareClass, Fund]]) -> None:
    """Take classes that have moved, each with its former fund."""
    joined = [(one, former) for one, former in moved if one.code == former.code]
    parted = [(one, former) for one, former in moved if one.is_main]
    bulk.update(Fund, ["merged_into"], [(one.fund_id, former.pk) for one, former in joined])
    bulk.update(Fund, ["merged_into"], [(None, one.fund_id) for one, _former in parted])

    _inherit_terms(change, joined, {(one.fund, former) for one, former in parted})

    heirs = {former.pk: one.fund for one, former in joined}
    _copy(change, Report, ("date",), heirs)
    _copy(change, Position, ("date",), heirs)
    change.violations += [one.pk for one in _copy(change, Violation, ("date", "kind"), heirs)]
    for one, _former in parted:
        if not one.fund.category:
            change.warn(_("Now funds of their own, with no category yet"), one.code)


def _inherit_terms(
    change: Change, joined: Sequence[tuple[ShareClass, Fund]], successors: set[tuple[Fund, Fund]]
) -> None:
    """A successor is the same fund under another of its classes, and takes every term."""
    gains: dict[Fund, dict[str, Any]] = defaultdict(dict)
    heirs = {}
    for one, former in joined:
        if (one.fund, former) in successors:
            barred = set()
        elif one.role == ClassRole.ORDINARY:
            barred = set(_OF_ONE_CLASS)
        else:
            continue
        known = stated_terms(one.fund) | gains[one.fund]
        if any(known[term] is not None for term in _RANGE):
            barred |= _RANGE
        for term, value in stated_terms(former).items():
            if known[term] is None and value is not None and term not in barred:
                gains[one.fund][term] = value
                heirs[former.pk, term] = one.fund
    dated = TermChange.objects.exclude(effective=None).order_by("pk")
    past = list(bulk.among(dated, "fund", {former for former, _term in heirs}))
    past = [old for old in past if (old.fund_id, old.term) in heirs]
    for old in past:
        old.pk, old.fund = None, heirs[old.fund_id, old.term]
    bulk.create(past)
    set_terms(change, gains, None)


def _copy(change: Change, model: Any, key: tuple[str, ...], heirs: dict[int, Fund]) -> list[Any]:
    """Give each heir the rows of its former funds, for each `key` of which it has none."""
    held = model.objects.values_list("fund", *key).distinct()
    source = dict.fromkeys(bulk.among(held, "fund", {fund.pk for fund in heirs.values()}), 0)
    copies = []
    counts: dict[Fund, int] = {}
    for row in bulk.among(model.objects.order_by("pk"), "fund", heirs):
        heir = heirs[row.fund_id]
        place = (heir.pk, *(getattr(row, name) for name in key))
        if source.setdefault(place, row.fund_id) == row.fund_id:
            row.pk, row.fund = None, heir
            copies.append(row)
            counts[heir] = counts.get(heir, 0) + 1
    bulk.create(copies)
    for heir, count in counts.items():
        change.record("fund.inherited", heir, after={model._meta.model_name: count})
    return copies
