"""What is wrong with a file, and where."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from django.utils.translation import gettext as _

from core.errors import Refusal
from funds.reading import limits

if TYPE_CHECKING:
    from funds.reading.table import Reading, Table

IN_MESSAGE = 20


class BadCell(Exception):
    """A cell that cannot be read. Its message is the cause; the caller knows the place.

    `typed` is the cause for a value that a person typed, with no advice about files.
    """

    def __init__(self, *args: object, typed: str = "") -> None:
        super().__init__(*args)
        self.typed = typed or str(self)


@dataclass(frozen=True)
class Problem:
    cause: str
    file: str = ""
    row: int | None = None
    column: str = ""
    value: str = ""

    def __str__(self) -> str:
        place = [self.file] if self.file else []
        if self.row is not None:
            place.append(_("row %s") % self.row)
        if self.column:
            place.append(_("column %s") % self.column)
        if self.value:
            place.append(_("value “%s”") % shorten(self.value))
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class FileRefusal(Refusal):
    """A file that is not loaded, with its first problems and a count of the others."""

    code = "bad_file"
    reading: "Reading | None" = None  # how far reading got, so that a page can offer corrections
    tables: "Sequence[Table]" = ()  # the rows that could be read, in which more may be found

    def __init__(self, problems: Iterable[Problem], more: int = 0) -> None:
        found = list(problems)
        self.problems = varied(found, limits.PROBLEMS)
        self.more = more + len(found) - len(self.problems)
        lines = [str(problem) for problem in varied(self.problems, IN_MESSAGE)]
        if unlisted := len(found) + more - len(lines):
            lines.append(_("Further problems: at least %s.") % unlisted)
        super().__init__("\n".join(lines))


def varied(problems: Sequence[Problem], most: int) -> list[Problem]:
    """Some of the problems, in order, so that one bad column does not crowd out the others."""
    seen: Counter[tuple[str, str]] = Counter()
    turns = []
    for place, problem in enumerate(problems):
        seen[problem.file, problem.column] += 1
        turns.append((seen[problem.file, problem.column], place))
    return [problems[place] for place in sorted(place for _turn, place in sorted(turns)[:most])]


@dataclass
class Findings:
    """Problems that are gathered as work goes on, so that the user hears of all at once."""

    problems: list[Problem] = field(default_factory=list)
    more: int = 0

    def __bool__(self) -> bool:
        return bool(self.problems)

    def add(self, problems: Iterable[Problem], more: int = 0) -> None:
        self.problems += problems
        self.more += more

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """A refusal ends the block, and joins the others."""
        try:
            yield
        except FileRefusal as refusal:
            self.add(refusal.problems, refusal.more)

    def refusal(self) -> FileRefusal:
        """By file and then by row."""
        distinct = list(dict.fromkeys(self.problems))
        files = {file: at for at, file in enumerate(dict.fromkeys(p.file for p in distinct))}
        return FileRefusal(sorted(distinct, key=lambda p: (files[p.file], p.row or 0)), self.more)


def news(problems: Iterable[Problem], known: Iterable[Problem]) -> list[Problem]:
    """Without complaints about a blank in a row where a bad cell was left blank."""
    rows = {(problem.file, problem.row) for problem in known if problem.row}
    return [one for one in problems if one.value or (one.file, one.row) not in rows]


def refuse(file: str, cause: str, row: int | None = None) -> FileRefusal:
    return FileRefusal([Problem(cause, file, row)])


def shorten(text: str, length: int = 80) -> str:
    """Users' text as one short line, with nothing that a terminal would act on."""
    line = "".join(c if c.isprintable() else " " for c in text[:length])
    return line + "…" if len(text) > length else line


def listing(items: Sequence[object], most: int = 12) -> str:
    shown = ", ".join(shorten(str(item), 60) for item in items[:most])
    return f"{shown}, … ({len(items)})" if len(items) > most else shown
