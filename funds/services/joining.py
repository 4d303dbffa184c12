"""What a class brings with it when it moves to another fund.

Its NAV and outside grades are its own. If it was a fund by itself, that fund's record stays as it
was, and the new one gains what it lacked: violations, periods of reports and portfolios, own
inputs, and from a fee class, which has the same contract, terms. `parting` gives them back if the
class leaves.
"""

import json
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from typing import Any

from django.utils.translation import gettext as _

from funds import bulk
from funds.models import ClassRole, Fund, ShareClass, TermChange, Violation
from funds.services import parting
from funds.services.change import Change
from funds.services.terms import set_terms, stated_terms

_OF_ONE_CLASS = {"terminated", "initial_net_assets"}
_RANGE = {"stock_min", "stock_max"}

Joined = Sequence[tuple[ShareClass, Fund]]
Handed = dict[int, dict[str, list[Any]]]
"""By the id of a former fund, what is to be added to its `handed_over`."""


def carry_over(change: Change, moved: Joined) -> None:
    """Take classes that have moved, each with its former fund."""
    left, gaps = parting.take_back(change, moved)
    joined = [(one, former) for one, former in moved if one.code == former.code]
    joined += [(one, own) for one, own in left if not one.is_main]
    parted = [(one, former) for one, former in moved if one.is_main]
    bulk.update(Fund, ["merged_into"], [(one.fund_id, former.pk) for one, former in joined])
    rows = [(None, None, one.fund_id) for one, _former in parted]
    bulk.update(Fund, ["merged_into", "handed_over"], rows)

    _hand_over(change, joined, {(one.fund, former) for one, former in parted})
    if gaps:  # a class that stays may have had the same to give
        stayed = Fund.objects.select_related("company")
        own = {fund.code: fund for fund in bulk.among(stayed, "merged_into", {g[0] for g in gaps})}
        classes = bulk.among(ShareClass.objects.select_related("fund__company"), "code", own)
        _hand_over(change, [(one, own[one.code]) for one in classes], set(), only=gaps)
    for one, _former in parted:
        if not one.fund.category:
            change.warn(_("Now funds of their own, with no category yet"), one.code)


def _hand_over(
    change: Change,
    joined: Joined,
    successors: set[tuple[Fund, Fund]],
    only: Collection[parting.Place] | None = None,
) -> None:
    handed: Handed = {former.pk: defaultdict(list) for _one, former in joined}
    _inherit_terms(change, joined, successors, handed, only)
    heirs = {former.pk: one.fund for one, former in joined}
    for model in parting.KEYS:
        copies = _copy(change, model, heirs, handed, only)
        if model is Violation:
            change.violations += [one.pk for one in copies]
    for _one, former in joined:
        for name, earlier in (former.handed_over or {}).items():
            handed[former.pk][name] += earlier
    bulk.update(Fund, ["handed_over"], [(json.dumps(what), pk) for pk, what in handed.items()])


def _inherit_terms(
    change: Change,
    joined: Joined,
    successors: set[tuple[Fund, Fund]],
    handed: Handed,
    only: Collection[parting.Place] | None,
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
            wanted = only is None or (one.fund_id, term) in only
            if wanted and known[term] is None and value is not None and term not in barred:
                handed[former.pk]["terms"].append(term)
                gains[one.fund][term] = value
                heirs[former.pk, term] = one.fund
    dated = TermChange.objects.exclude(effective=None).order_by("pk")
    past = list(bulk.among(dated, "fund", {former for former, _term in heirs}))
    past = [old for old in past if (old.fund_id, old.term) in heirs]
    _save_copies([(old, heirs[old.fund_id, old.term]) for old in past], handed)
    set_terms(change, gains, None)


def _copy(
    change: Change,
    model: Any,
    heirs: dict[int, Fund],
    handed: Handed,
    only: Collection[parting.Place] | None,
) -> list[Any]:
    """Give each heir the rows of its former funds, for each key of which it has none."""
    held = model.objects.values_list("fund", *parting.KEYS[model]).distinct()
    ids = {fund.pk for fund in heirs.values()}
    source = {(fund, model, *key): 0 for fund, *key in bulk.among(held, "fund", ids)}
    copies = []
    for row in bulk.among(model.objects.order_by("pk"), "fund", heirs):
        heir = heirs[row.fund_id]
        place = parting.place(heir.pk, row)
        wanted = only is None or place in only
        if wanted and source.setdefault(place, row.fund_id) == row.fund_id:
            copies.append((row, heir))
    for heir, count in Counter(heir for _row, heir in copies).items():
        change.record("fund.inherited", heir, after={model._meta.model_name: count})
    return _save_copies(copies, handed)


def _save_copies(copies: Sequence[tuple[Any, Fund]], handed: Handed) -> list[Any]:
    rows, givers = [row for row, _heir in copies], [row.fund_id for row, _heir in copies]
    for row, heir in copies:
        row.pk, row.fund = None, heir
    bulk.create(rows)
    for row, giver in zip(rows, givers, strict=True):
        handed[giver][row._meta.model_name].append(row.pk)
    return rows
