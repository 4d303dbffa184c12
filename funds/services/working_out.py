"""Terms that nobody has stated, worked out from what else is known of a fund.

Such a term is stored in its own column like any other, and `Fund.worked_out` keeps the words that
it came from. A stated value always wins. To work out another term, add a `Rule`.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from django.db.models import F, Q
from django.utils.translation import gettext as _

from funds import bulk, lockups, traits
from funds.actions import ACTIONS
from funds.benchmark.parts import read
from funds.models import BenchmarkIndex, ClassRole, Fund, ShareClass, TermChange
from funds.models.master import UNKNOWN
from funds.services.change import Change
from funds.terms import IN_BENCHMARK
from funds.traits import Known, Shown


@dataclass(frozen=True)
class Rule:
    term: str
    read: Callable[[Known], Shown | None]
    unknown_flag: str = ""  # needed where a blank would otherwise read as "none"


def _lock_up(known: Known) -> Shown | None:
    found = lockups.longest(known.names)
    return Shown(*found) if found else None


def _equity_weight(known: Known) -> Shown | None:
    return Shown(known.benchmark.equity_weight, "", in_benchmark=True) if known.benchmark else None


RULES = {
    rule.term: rule
    for rule in [
        Rule("lock_months", _lock_up, unknown_flag="lock_unknown"),
        Rule("benchmark_equity_weight", _equity_weight),
        Rule("board", traits.board),
        Rule("qdii", traits.qdii),
        Rule("feeder", traits.feeder),
        Rule("sector_theme", traits.sector_theme),
    ]
}


def origin(fund: Fund, term: str) -> str:
    """Where a term came from, in words; blank if it was not worked out."""
    words = (fund.worked_out or {}).get(term, "")
    if words == IN_BENCHMARK:
        return _("worked out from the benchmark")
    if words.startswith(IN_BENCHMARK):
        return _("worked out from “%s” in the benchmark") % words.removeprefix(IN_BENCHMARK)
    return words and _("worked out from “%s” in the name") % words


def mark_stated(fund: Fund, stated: Collection[str]) -> None:
    """Note on the instance that these worked-out terms now have a stated value."""
    found = fund.worked_out or {}
    fund.worked_out = {term: words for term, words in found.items() if term not in stated} or None
    for flag in filter(None, (RULES[term].unknown_flag for term in stated)):
        setattr(fund, flag, False)


def work_out(
    change: Change, funds: Iterable[Fund], effective: date | None = None, new: Collection[str] = ()
) -> list[Fund]:
    """Bring these stored funds in step with their names and benchmarks, and return those whose
    terms changed. Funds with a code in `new` have no past in which a term could have been another.
    """
    added = _adding_entries(change)
    touched, changed, history, moved = [], [], [], set[str]()
    for fund, moves, words, has_benchmark in _stepped(funds):
        pk = fund.pk
        touched.append(fund)
        moved.update(moves)
        _record(change, fund, moves, added.get(pk))
        if has_benchmark and "benchmark_equity_weight" in (fund.worked_out or ()):
            _warn_of_range(change, fund)
        if moves and fund.code not in new:
            changed.append(fund)
            change.changed_terms[pk] += moves
            for term, (before, after) in moves.items():
                # A blank filled in holds for the past, unless the past had a range of its own.
                since = effective if before is not None or term in words else None
                history.append(_past(change, fund, term, before, after, since))
    store(touched, moved)
    bulk.create(history)
    return changed


def out_of_step(funds: Iterable[Fund]) -> set[int]:
    """The ids of those that `work_out` would touch. It changes only the instances."""
    return {fund.pk for fund, *_how in _stepped(funds)}


def _stepped(
    funds: Iterable[Fund],
) -> Iterator[tuple[Fund, dict[str, tuple[Any, Any]], dict[str, str], bool]]:
    """Each instance that had to be brought in step: with its terms before and after, the words
    that they were read from before, and whether it has a benchmark."""
    by_id = {fund.pk: fund for fund in funds}
    named = BenchmarkIndex.objects.stated()
    for pk, names in _names(by_id).items():
        fund = by_id[pk]
        benchmark = read(fund.benchmark, named) if fund.benchmark else None
        words = fund.worked_out or {}
        moves = _apply(fund, Known.of(names, fund.category, benchmark))
        if moves or words != (fund.worked_out or {}):
            yield fund, moves, words, bool(benchmark)


def store(funds: Sequence[Fund], terms: Collection[str]) -> None:
    """Write these terms, and what says of all terms how they were worked out."""
    names = [*sorted(terms), *filter(None, (rule.unknown_flag for rule in RULES.values()))]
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


def _apply(fund: Fund, known: Known) -> dict[str, tuple[Any, Any]]:
    """Set the unstated terms on the instance. Gives before and after of those that changed."""
    earlier, found, moves = fund.worked_out or {}, {}, {}
    for term, rule in RULES.items():
        before = fund.value_of(term)
        if before is not None and term not in earlier:
            continue
        if shown := rule.read(known):
            found[term] = IN_BENCHMARK * shown.in_benchmark + shown.words
        elif before is None:
            continue
        fund.set_term(term, shown.value if shown else None)
        if rule.unknown_flag:
            setattr(fund, rule.unknown_flag, shown is not None and shown.value is None)
        if (after := fund.value_of(term)) != before:
            moves[term] = before, after
    fund.worked_out = found or None
    return moves


def _warn_of_range(change: Change, fund: Fund) -> None:
    if fund.benchmark_equity_weight is None:
        topic = _("These benchmarks are not wholly understood, so their equity weight is a range")
        change.warn(topic, fund.code)


def _adding_entries(change: Change) -> dict[int, int]:
    """By the id of each fund that this change adds, the position of the entry that says so."""
    adding = ACTIONS["fund.added"]
    return {
        one.subject.pk: at
        for at, one in enumerate(change.entries)
        if one.action is adding and isinstance(one.subject, Fund)
    }


def _record(
    change: Change, fund: Fund, moves: dict[str, tuple[Any, Any]], adding: int | None
) -> None:
    """A new fund's terms go in the event that adds it, which halves the events of a load."""
    before, after = ({term: move[end] for term, move in moves.items()} for end in (0, 1))
    read_from = (one.removeprefix(IN_BENCHMARK) for one in (fund.worked_out or {}).values())
    words = " ".join(dict.fromkeys(filter(None, read_from)))
    after |= {"read_from": words} if words else {}
    if adding is None:
        change.record("fund.worked_out", fund, before=before, after=after)
    elif after:
        entry = change.entries[adding]
        change.entries[adding] = replace(entry, after={**entry.after, "worked_out": after})
    if any(was is not None and now is None for was, now in moves.values()):
        topic = _("Names and benchmarks no longer show a term of these; state it if it still holds")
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
        effective=effective,
        worked_out=True,
        recorded_by=change.actor.name,
        reason=change.reason,
    )
