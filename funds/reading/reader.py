"""`read`: a file and a kind in, tables or a refusal out."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

import numpy as np
from django.utils.translation import gettext as _

from funds import controls
from funds.reading.grids import Grid
from funds.reading.habits import Context, Habits
from funds.reading.headers import HeaderFinder
from funds.reading.kinds import Kind
from funds.reading.layouts import Layout, LayoutFinder
from funds.reading.merging import merge
from funds.reading.options import EVERY_SHEET, Options
from funds.reading.parsing import Parser, check_rows
from funds.reading.problems import BadCell, FileRefusal, Findings, listing, news, refuse, shorten
from funds.reading.sources import Source, sources_of
from funds.reading.spelling import squash, trim
from funds.reading.table import Reading, Table

Progress = Callable[[float], None]


@dataclass(frozen=True)
class _Candidate:
    grid: Grid
    layout: Layout

    @property
    def has_rows(self) -> bool:
        return any(any(map(trim, row)) for row in self.grid.head[self.layout.header.end :])


def read(
    path: str | PathLike[str],
    kind: Kind,
    options: Options | None = None,
    *,
    name: str | None = None,
    progress: Progress | None = None,
) -> list[Table]:
    """A table for each sheet that is read, which is mostly one.

    `name` is the file's name as the user knows it, which may hold the fund's code.
    """
    options = options or Options()
    name = (name or Path(path).name).encode(errors="replace").decode()
    reading = Reading(format="")
    tables: list[Table] = []
    findings = Findings()
    with TemporaryDirectory(prefix="suitability-") as scratch, findings.gathering():
        sources = sources_of(Path(path), name, Path(scratch), options.encoding)
        parts = reading.sheets = [source.part for source in sources if source.part]
        chosen = _choose(name, sources, kind, options)
        for candidate in chosen:
            own = Reading(format="", sheets=parts)
            reading = reading if findings else own  # that of the first sheet with a problem
            report = _part_of(progress, len(tables), len(chosen))
            with findings.gathering():
                tables.append(_read_sheet(kind, candidate, options, own, report, findings))
            check_rows(name, kind, sum(map(len, tables)))
    if findings:
        refusal = findings.refusal()
        refusal.reading, refusal.tables = reading, tables
        raise refusal
    taken = [table.reading.sheet for table in tables]
    if options.sheet in (None, "", EVERY_SHEET) and (left := [p for p in parts if p not in taken]):
        tables[0].warn(_("Sheets or files that were not read: %s.") % listing(left))
    return tables


def _part_of(progress: Progress | None, done: int, count: int) -> Progress | None:
    return (lambda fraction: progress((done + fraction) / count)) if progress else None


def _read_sheet(
    kind: Kind,
    chosen: _Candidate,
    options: Options,
    reading: Reading,
    progress: Progress | None,
    findings: Findings,
) -> Table:
    """As much of a table as can be made. What is wrong with it goes to `findings`."""
    layout = chosen.layout
    _describe(reading, chosen)
    reading.values = {
        name: str(kind[name].cell.python(value)) for name, value in layout.values.items()
    }
    usable = any(column.field not in {None, *layout.unsettled} for column in layout.columns)
    if layout.problems and (layout.across or not usable):
        raise FileRefusal(layout.problems)
    findings.add(layout.problems)
    own = Findings()
    try:
        table = _parse(kind, chosen, options, reading, progress).table(reading, own)
        table.loadable &= not layout.problems
        if all(name in table or not kind[name].required for name in kind.key):
            table = _refined(table, layout, options, own)
    finally:
        findings.add(own.problems, own.more)
    table.findings = None
    if not len(table):
        table.warn(_("The file has no rows of data."))
    unvouched = all(column.title.isascii() for column in reading.columns if column.field)
    if reading.encoding == "GB18030" and unvouched and not options.encoding:
        table.warn(_("The text was read as GB18030. If names look wrong, name the encoding."))
    return table


def _refined(table: Table, layout: Layout, options: Options, findings: Findings) -> Table:
    """After the rules across rows and cells, and without the rows that break one."""
    bad_cells = list(findings.problems)
    _check_titles(table, layout)
    merge(table)
    if table.kind.refine and table.loadable and len(table):
        table.loadable = False  # unless the rules come to their end
        with findings.gathering():
            table = table.kind.refine(table, options)
            table.loadable = True
    if broken := findings.problems[len(bad_cells) :]:
        findings.problems[len(bad_cells) :] = news(broken, bad_cells)
        table.loadable &= not findings.more
        keys = set(table.words.get(table.kind.key[0], ()))
        table = table.take(~np.isin(table.rows, [problem.row or 0 for problem in broken]))
        table.refused_keys |= keys - set(table.words.get(table.kind.key[0], ()))
    return table


def _choose(name: str, sources: list[Source], kind: Kind, options: Options) -> list[_Candidate]:
    """Of the sheets that fit: the only one, those named after the kind, or one for each code.

    A sheet of dividends or splits beside them is read too.
    """
    if options.sheet and options.sheet != EVERY_SHEET:
        named = [s for s in sources if s.part == options.sheet]
        named = named or [s for s in sources if squash(options.sheet) in _names(s)]
        if not named:
            parts = listing([source.part for source in sources if source.part]) or "-"
            cause = _("There is no sheet named %(sheet)s. The file has: %(sheets)s.")
            raise refuse(name, cause % {"sheet": shorten(options.sheet), "sheets": parts})
        sources = named
    candidates, refusals = [], []
    for source in [source for source in sources if not source.hidden] or sources:
        try:
            if candidate := _look_at(source, kind, options):
                candidates.append(candidate)
        except FileRefusal as refusal:
            refusals.append(refusal)
    fitting = [candidate for candidate in candidates if candidate.layout.fits]
    fitting = [candidate for candidate in fitting if candidate.has_rows] or fitting[:1]
    if any(not candidate.layout.supplement for candidate in fitting):
        beside = [c for c in fitting if c.layout.supplement and not c.layout.problems]
        fitting = [candidate for candidate in fitting if not candidate.layout.supplement]
    else:
        beside = []
    own = [c for c in fitting if {kind.name, squash(str(kind.title))} & _names(c.grid.source)]
    if len(own) == 1 and options.sheet != EVERY_SHEET:
        continued = re.compile(rf"{re.escape(own[0].grid.source.part)} \d{{1,3}}")  # our exports
        return own + [c for c in fitting if continued.fullmatch(c.grid.source.part)] + beside
    if refusals:
        raise refusals[0]
    if len(fitting) > 1:
        codes = {candidate.layout.code for candidate in fitting} - {None}
        if len(codes) == len(fitting) or options.sheet == EVERY_SHEET:
            return fitting + beside
        cause = _(
            "Several sheets or files could be meant: %(sheets)s. "
            "Say which (%(one)s), or read them all (%(all)s)."
        )
        sheets = listing([c.grid.source.part for c in fitting])
        raise refuse(
            name, cause % {"sheets": sheets, "one": controls.SHEET, "all": controls.EVERY_SHEET}
        )
    if not candidates:
        raise refuse(name, _("The file is empty, or holds no table."))
    if fitting:
        return fitting + beside
    return [max(candidates, key=lambda c: sum(bool(x.field) for x in c.layout.columns))]


def _names(source: Source) -> set[str]:
    last = PurePosixPath(source.part).name
    return {squash(last), squash(last.partition(".")[0])} - {""}


def _look_at(source: Source, kind: Kind, options: Options) -> _Candidate | None:
    finder = HeaderFinder(kind, options.mapping)
    grid = Grid(source, options.encoding, finder.fit)
    header = finder.find(grid.head, is_sheet=source.converted)
    return _Candidate(grid, LayoutFinder(kind, grid, header, options).find()) if header else None


def _describe(reading: Reading, chosen: _Candidate) -> None:
    grid, layout = chosen.grid, chosen.layout
    reading.format = " > ".join(grid.source.formats)
    reading.sheet = grid.source.part
    if not grid.source.converted:
        reading.encoding = (grid.decoder.encoding or "utf-8").upper()
        reading.separator = grid.separator
    reading.header_rows = list(range(layout.header.first + 1, layout.header.end + 1))
    reading.wide = bool(layout.across)
    reading.columns = layout.columns
    reading.code = layout.code or ""
    reading.missing = layout.missing


def _parse(
    kind: Kind, chosen: _Candidate, options: Options, reading: Reading, progress: Progress | None
) -> Parser:
    grid, layout = chosen.grid, chosen.layout
    habits = Habits(
        options.decimal,
        options.date_order,
        grid.separator,
        guarded=not grid.source.converted,
        decimal_stated=bool(options.decimal),
    )
    parser = Parser(kind, grid, layout, habits, options.skip_unknown)
    parser.run(progress)
    if habits.doubted:
        habits = habits.settled()
        parser = Parser(kind, grid, layout, habits, options.skip_unknown)
        parser.run(progress)
    _describe(reading, chosen)  # the encoding may have shown only late in the file
    reading.decimal, reading.date_order = habits.decimal or "point", habits.date_order or ""
    return parser


def _check_titles(table: Table, layout: Layout) -> None:
    """A code or a date that is given twice must be the same."""
    kind = table.kind
    for name, text in ({} if layout.across else layout.dated).items():
        with suppress(BadCell):
            differs = table.days("date") != kind["date"].cell.parse(text, Context())
            cause = _("The column's title gives another date than this row, %s.") % text
            table.refuse(differs & ~table.blank(name), name, cause)
    for name, value in layout.values.items():
        held = table.words[name].index(value) if value in table.words.get(name, ()) else value
        cause = _(
            "This differs from the value given for every row, %(value)s. "
            "Give none (%(set)s), or leave this column unread (%(map)s)."
        )
        shown = kind.shown(name, kind[name].cell.python(value))
        cause %= {"value": shown, "set": controls.SET, "map": controls.MAP}
        table.refuse(table.numbers(name) != held, name, cause)
    if layout.code and kind.subject and table.reading.column(kind.subject):
        texts = table.texts(kind.subject)
        others = [place for place, code in enumerate(texts.values) if code != layout.code]
        cause = _("The file has another code than the one given, %s.") % layout.code
        table.refuse(np.isin(texts.index, others), kind.subject, cause)
