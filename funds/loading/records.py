"""The rows of small tables, checked against each other and against what is stored."""

import hashlib
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from core import screens
from funds import bulk, controls, finding
from funds.loading.base import Batch, Counts
from funds.models import ShareClass
from funds.reading import FUND_KINDS, FileRefusal, Problem, Table
from funds.services.terms import same

PROBLEMS_SHOWN = 200
_FIELDS = {field.name: field for kind in FUND_KINDS.values() for field in kind.fields}
_TITLES = {name: field.title for name, field in _FIELDS.items()}
_TITLES["effective"] = controls.EFFECTIVE.label


@dataclass
class Record:
    """A row's cells that are not blank, and where it came from."""

    table: Table
    position: int
    values: dict[str, Any]
    code: str = ""  # of the share class that the row named, where its fund's has replaced that

    def problem(self, column: str, cause: str) -> Problem:
        return self.table.problem(self.position, column, cause)


def records_of(tables: Iterable[Table]) -> Iterator[Record]:
    for table in tables:
        for position, (_row, values) in enumerate(table.records()):
            yield Record(table, position, {k: v for k, v in values.items() if v is not None})


def refuse(problems: list[Problem], total: int = 0) -> None:
    """Raise if there are any. `total` counts those too that were not worth building."""
    if problems:
        shown = problems[:PROBLEMS_SHOWN]
        raise FileRefusal(shown, more=max(total, len(problems)) - len(shown))


def contradiction(table: Table, position: int, value: object) -> str:
    return _("This contradicts row %(row)s of %(file)s, which has %(value)s.") % {
        "row": table.rows[position],
        "file": table.name,
        "value": value,
    }


def unknown_code() -> str:
    cause = _("No share class has this code. Load the funds first, or skip such rows (%s).")
    return cause % controls.SKIP_UNKNOWN


def warn_skipped(batch: Batch, code: str) -> None:
    batch.warn(_("Unknown codes, whose rows are skipped"), code)


def unite(records: Iterable[Record], key: Callable[[Record], Hashable]) -> dict[Any, Record]:
    """One record a key. Rows from two files, or for two classes of a fund, must agree."""
    united: dict[Any, Record] = {}
    problems = []
    for record in records:
        first = united.setdefault(key(record), record)
        if first is record:
            continue
        for name, value in record.values.items():
            if not same(known := first.values.setdefault(name, value), value):
                other = first.table.kind.shown(name, known)
                cause = contradiction(first.table, first.position, other)
                problems.append(record.problem(name, cause))
    refuse(problems)
    return united


def with_classes(
    records: Iterable[Record], column: str, batch: Batch, counts: Counts
) -> tuple[list[Record], dict[str, ShareClass]]:
    """The records whose code is known, and the classes by code. In a column called `fund`, any
    class's code stands for its fund's."""
    records = list(records)
    codes = {record.values[column] for record in records}
    classes = {
        one.code: one
        for one in bulk.among(ShareClass.objects.select_related("fund"), "code", codes)
    }
    known, problems = [], []
    for record in records:
        if one := classes.get(code := record.values[column]):
            if column == "fund":
                classes.setdefault(one.fund.code, one)
                record.code, record.values["fund"] = code, one.fund.code
            known.append(record)
        elif batch.options.skip_unknown:
            counts.skipped += 1
            warn_skipped(batch, code)
        elif code in codes:
            codes.remove(code)  # name each once
            problems.append(record.problem(column, unknown_code()))
    refuse(problems)
    return known, classes


def differences(stored: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    return {k: value for k, value in given.items() if k in stored and not same(stored[k], value)}


def describe(subject: object, before: Mapping[str, Any], after: Mapping[str, Any]) -> str:
    moves = (
        f"{screens.term(name, _TITLES.get(name, name))} "
        f"{_shown(name, before.get(name))} → {_shown(name, value)}"
        for name, value in after.items()
    )
    return f"{subject}: {', '.join(moves)}"


def _shown(name: str, value: Any) -> str:
    if value is None:
        return "—"
    field = _FIELDS.get(name)
    return field.cell.show(value) if field and screens.on_page() else str(value)


def digest(rows: Iterable[object]) -> str:
    return hashlib.sha256("\n".join(map(str, rows)).encode()).hexdigest()


def class_with(code: str) -> ShareClass:
    return finding.share_class(code)
