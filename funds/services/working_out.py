"""Terms that nobody has stated, worked out from what else is known of a fund.

Such a term is stored in its own column like any other, and `Fund.worked_out` keeps the words that
it came from. A stated value always wins. To work out another term, add a `Rule`.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import F, Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from funds import bulk, lockups
from funds.models import ClassRole, Fund, ShareClass, TermChange
from funds.models.master import UNKNOWN
from funds.services.change import Change


@dataclass(frozen=True)
class Rule:
    term: str
    read: Callable[[Fund, Sequence[str]], tuple[Any, str] | None]
    """From a fund and its fee classes' names: the value, None if unknown, and the words read."""

    origin: Any  # a text with a place for those words
    unknown_flag: str = ""  # needed where a blank would otherwise read as "none"


RULES = {
    rule.term: rule
    for rule in [
        Rule(
            "lock_months",
            lambda _fund, names: lockups.longest(names),
            gettext_lazy("worked out from “%s” in the name"),
            unknown_flag="lock_unknown",
        ),
    ]
}


def origin(fund: Fund, term: str) -> str:
    """Where a term came from, in words; blank if it was not worked out."""
    words = (fund.worked_out or {}).get(term)
    return RULES[term].origin % words if words else ""


def mark_stated(fund: Fund, stated: Collection[str]) -> None:
    """Note on the instance that these worked-out terms now have a stated value."""
    found = fund.worked_out or {}
    fund.worked_out = {term: words for term, words in found.items() if term not in stated} or None
    for flag in filter(None, (RULES[term].unknown_flag for term in stated)):
        setattr(fund, flag, False)


def work_out(
    change: Change, funds: Iterable[Fund], effective: date | None = None, new: Collection[str] = ()
) -> list[Fund]:
    """Bring these stored funds in step with their names, and return those whose terms changed.
    Funds with a code in `new` have no past in which a term could have been another."""
    by_id = {fund.pk: fund for fund in funds}
    names = _names(by_id)
    touched, changed, history = [], [], []
    for pk in names:
        fund = by_id[pk]
        words = fund.worked_out
        moves = {term: move for term in RULES if (move := _apply(RULES[term], fund, names[pk]))}
        if not moves and words == fund.worked_out:
            continue
        touched.append(fund)
        _record(change, fund, moves, new=fund.code in new)
        if moves and fund.code not in new:
            changed.append(fund)
            change.changed_terms[pk] += moves
            history += [_past(change, fund, term, *moves[term], effective) for term in moves]
    store(touched)
    bulk.create(history)
    return changed


def store(funds: Sequence[Fund]) -> None:
    names = [*RULES, *filter(None, (rule.unknown_flag for rule in RULES.values()))]
    rows = [
        [
            *(getattr(fund, name) for name in names),
            fund.worked_out and json.dumps(fund.worked_out),
            fund.pk,
        ]
        for fund in funds
    ]
    bulk.update(Fund, [*names, "worked_out"], rows)


def _names(funds: Collection[int]) -> dict[int, list[str]]:
    """A graded share has dealing terms of its own, so its name says nothing of the fund's."""
    sharing = ShareClass.objects.filter(Q(role=ClassRole.ORDINARY) | Q(code=F("fund__code")))
    names = defaultdict(list)
    for fund, name in bulk.among(
        sharing.order_by("code").values_list("fund", "name"), "fund", funds
    ):
        names[fund].append(name)
    return names


def _apply(rule: Rule, fund: Fund, names: Sequence[str]) -> tuple[Any, Any] | None:
    """Set one term on the instance unless it is stated; before and after, if they differ."""
    found, before = dict(fund.worked_out or {}), fund.value_of(rule.term)
    if before is not None and rule.term not in found:
        return None
    value, found[rule.term] = rule.read(fund, names) or (None, "")
    setattr(fund, rule.term, value)
    if rule.unknown_flag:
        setattr(fund, rule.unknown_flag, value is None and bool(found[rule.term]))
    fund.worked_out = {term: words for term, words in found.items() if words} or None
    after = fund.value_of(rule.term)
    return None if before == after else (before, after)


def _record(change: Change, fund: Fund, moves: dict[str, tuple[Any, Any]], *, new: bool) -> None:
    before, after = ({term: move[end] for term, move in moves.items()} for end in (0, 1))
    words = " ".join((fund.worked_out or {}).values())
    after |= {"read_from": words} if words else {}
    change.record("fund.worked_out", fund, before=None if new else before, after=after)
    if any(was is not None and now is None for was, now in moves.values()):
        topic = _("These names no longer show a term that they did; state it if it still holds")
        change.warn(topic, fund.code)
    if any(now == UNKNOWN for _was, now in moves.values()):
        topic = _("These names show a lock-up of no stated length, so their term is unknown")
        change.warn(topic, fund.code)


def _past(
    change: Change, fund: Fund, term: str, before: Any, after: Any, effective: date | None
) -> TermChange:
    return TermChange(
        fund=fund,
        term=term,
        before=before,
        after=after,
        effective=None if before is None else effective,
        worked_out=True,
        recorded_by=change.actor.name,
        reason=change.reason,
    )
