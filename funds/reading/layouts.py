"""Which column holds which field, in a long file or a wide one."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath
from typing import Any

from django.utils.translation import gettext as _

from funds import controls
from funds.reading import codes
from funds.reading.cells import Choice, Code, Date, Level, Text
from funds.reading.dates import IN_TITLE, looks_like_date
from funds.reading.given import given_values, readable
from funds.reading.grids import Grid
from funds.reading.habits import Context
from funds.reading.headers import Header
from funds.reading.kinds import HIDDEN, Kind
from funds.reading.measures import measures_in
from funds.reading.numbers import unit_named
from funds.reading.options import EVERY_SERIES, IGNORE, Options
from funds.reading.problems import BadCell, FileRefusal, Problem, listing, refuse, shorten
from funds.reading.spelling import fold, squash, trim
from funds.reading.table import SourceColumn
from funds.reading.titles import dates_noted, field_named, parse_title, units_noted

_BY_USER, _BY_DIALECT, _BY_DEFAULT = -4, -3, 9
_A_MEASURE = re.compile(r"(净值|率|价|量|规模|份额|金额|幅|return|price|volume|open|high|low)$")
_A_SORT = re.compile(r"(类型|类别|分类|type)$")
_TWO_SENSES = ("份额类别",)
_OF_A_CHANGE = re.compile("新|后|拟|建议|调[整为至]|变更|new|revised|proposed")
_OF_THE_PAST = re.compile("原|旧|前|上[次期]|old|previous|former|before")
_BARE = re.compile(r"[\d./-]+(\.[A-Z]+)?")


@dataclass
class Layout:
    """A long file has one group of columns; a wide file has one for each code or date."""

    header: Header
    columns: list[SourceColumn]
    across: str | None = None  # the field whose values head the columns of a wide file
    code: str | None = None  # for rows that give none
    date: str | None = None  # likewise
    dated: dict[str, str] = field(default_factory=dict)  # by field, the date in its column's title
    warnings: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    fits: bool = True  # has the kind's columns, though it may have other problems
    supplement: bool = False  # can only add to other rows
    values: dict[str, Any] = field(default_factory=dict)  # by field, for rows that give none
    missing: list[str] = field(default_factory=list)  # required fields that nothing gives
    unsettled: set[str] = field(default_factory=set)  # fields whose column or unit is in doubt


class LayoutFinder:
    def __init__(self, kind: Kind, grid: Grid, header: Header, options: Options) -> None:
        self.kind, self.grid, self.header, self.options = kind, grid, header, options
        self.file = grid.source.name
        self.columns = [self._column(at) for at in range(header.width)]
        self.ranks: dict[int, int] = {}  # by position; lower is surer
        self.layout = Layout(header, self.columns)
        self.layout.values = given_values(kind, options, self.file)
        self.code = self.layout.values.pop(kind.subject or "", None) or options.code

    def find(self) -> Layout:
        for column in self.columns:
            self._recognise(column)
            self._recognise_by_cells(column)
            self._drop_if_another_sense(column)
        self._apply_dialects()
        for source, target in self.options.mapping.items():
            self._apply(source, target)
        self._take_untitled_index()
        for column in self.columns:
            name = column.field and self.kind[column.field].stands_in_for
            if name and not self._has(name):
                column.field = name
        self._yield_to_values()
        self._find_date()
        self._spread()
        self._require_header()
        self._settle_claims()
        self._look_for_another_level()
        self._settle_units()
        self._find_code()
        self._require_columns()
        for column in self.columns:
            if column.field and self.kind[column.field].secret:
                column.samples = [HIDDEN for _sample in column.samples]
        return self.layout

    def _column(self, at: int) -> SourceColumn:
        title = " ".join(" ".join(self.header.stack(at)).split())
        cells = (trim(row[at]) for row in self.grid.head[self.header.end :] if at < len(row))
        samples = [shorten(cell, 40) for cell in [*filter(None, cells)][:3]]
        return SourceColumn(at + 1, shorten(title, 120) or f"#{at + 1}", samples=samples)

    def _recognise(self, column: SourceColumn) -> None:
        at = column.position - 1
        stack, main = self.header.stack(at), self.header.rows[self.header.main][at]
        below = [row[at] for row in self.header.rows[self.header.main + 1 :]]
        spanning = self.header.spanning(at)
        joined = ["".join(stack), "".join(spanning), "".join(spanning[::-1])] if stack else []
        for text in (*joined, main, *below, *([] if main else stack)):
            code = codes.code_in_title(text) if self.kind.series else None
            bare = re.sub(re.escape(code), "", fold(text), flags=re.I) if code else text
            if named := field_named(parse_title(bare), self.kind):
                column.field, self.ranks[column.position] = named
                break
        column.unit = next(filter(None, (parse_title(text).unit for text in stack[::-1])), None)
        if not column.unit and column.field and self.kind[column.field].cell.units:
            spanned = (parse_title(text).unit for text in self.header.spanning(at))
            allowed = self.kind[column.field].cell.units
            column.unit = next((unit for unit in spanned if unit in allowed), None)

    def _recognise_by_cells(self, column: SourceColumn) -> None:
        """Wind's 基金类型 holds 契约型开放式, and many a 投资者类型 holds 普通投资者."""
        if column.field and column.samples and _A_SORT.search(squash(column.title)):
            for other in self.kind.fields:
                if set(column.samples) <= set(other.cell.own_words):
                    column.field, self.ranks[column.position] = other.name, _BY_DEFAULT

    def _drop_if_another_sense(self, column: SourceColumn) -> None:
        """On our pages 份额类别 is a share's role. A vendor's holds A and C."""
        if column.field and self.ranks[column.position] > 0 and squash(column.title) in _TWO_SENSES:
            cell = self.kind[column.field].cell
            if not any(readable(cell, sample) for sample in column.samples):
                column.field = None

    def _apply_dialects(self) -> None:
        named = defaultdict(list)
        for column in self.columns:
            for text in self.header.stack(column.position - 1):
                named[parse_title(text).name].append(column)
        for dialect in self.kind.dialects:
            if all(squash(title) in named for title in dialect.titles.split()):
                for source, target in dialect.mapping.items():
                    for column in named.get(squash(source), ()):
                        self._assign(column, target, _BY_DIALECT)

    def _titled(self, source: str) -> list[SourceColumn]:
        if re.fullmatch(r"#[0-9]{1,6}", source):
            return [column for column in self.columns if column.position == int(source[1:])]
        exact = [column for column in self.columns if column.title == source]
        return exact or [
            column
            for column in self.columns
            if squash(source)
            in map(squash, [column.title, *self.header.stack(column.position - 1)])
        ]

    def _apply(self, source: str, target: str) -> None:
        if source == EVERY_SERIES:
            return
        columns = self._titled(source)
        if not columns:
            self.layout.fits = False
            self._problem(
                _("The mapping names the column %(source)s, but the file has: %(titles)s.")
                % {"source": shorten(source), "titles": self._titles()}
            )
        for column in columns:
            self._assign(column, target, _BY_USER)
            column.mapped = target or IGNORE

    def _assign(self, column: SourceColumn, target: str, rank: int) -> None:
        name, _colon, unit = target.strip().partition(":")
        self.ranks[column.position] = rank
        if name in ("", IGNORE):
            column.field = None
            return
        if squash(name) not in self.kind.vocabulary:
            cause = _("The mapping names the field %(name)s, which is not one of: %(fields)s.")
            fields = ", ".join([*map(self.kind.label, self.kind.columns), IGNORE])
            raise refuse(self.file, cause % {"name": shorten(name), "fields": fields})
        column.field = self.kind.vocabulary[squash(name)][0]
        if unit:
            column.unit = unit_named(unit) or shorten(unit)

    def _yield_to_values(self) -> None:
        """Where the user gives a field, a column that only has its title is not that field."""
        for column in self.columns:
            if column.field in self.layout.values and not column.mapped and column.samples:
                cell = self.kind[column.field].cell
                if not any(readable(cell, sample, column.unit) for sample in column.samples):
                    column.field = None

    def _spread(self) -> None:
        """Recognise a wide file, and give each of its columns a code or a date."""
        kind, subject = self.kind, self.kind.subject
        if not subject or "date" not in kind.key or self.layout.date:
            return
        if self._has("date") and not self._has(subject) and kind.series:
            across, heads = subject, {c.position: self._code_over(c) for c in self.columns}
        elif self._has(subject) and not self._has("date"):
            across, heads = "date", {c.position: self._date_over(c) for c in self.columns}
        else:
            return
        values = [column for column in self.columns if column.field not in kind.key]
        found = {heads[column.position] for column in values} - {None}
        if not found:
            return
        if across == subject and len(found) == 1 and any(c.field in kind.one_of for c in values):
            return  # a long file, with its code over the header
        self.layout.across = across
        for column in values:
            column.series = heads[column.position]
            if not column.series or not self._wanted(column.series, found):
                column.field = column.series = None
            elif column.position not in self.ranks and kind.series:
                self._default_field(column)

    def _take_untitled_index(self) -> None:
        """Dates or codes as pandas leaves them, or a wide file's dates under its codes' label."""
        first, subject = self.columns[0], self.kind.subject or self.kind.key[0]
        samples = [fold(sample) for sample in first.samples]
        if first.mapped or not samples:
            return
        untitled = squash(first.title) in ("1", "unnamed0") and len(samples[0]) > 5
        if all(map(looks_like_date, samples)):
            wide = self.kind.series and any(map(self._code_over, self.columns[1:]))
            if self.kind.subject and not self._has("date") and (untitled or wide):
                first.field, self.ranks[1] = "date", 0
        elif untitled and not self._has(subject) and all(map(codes.codes_in, samples)):
            first.field, self.ranks[1] = subject, 0

    def _require_header(self) -> None:
        """With columns mapped by position, a first row of data would be lost as their titles."""
        for column in (column for column in self.columns if column.mapped and column.field):
            cell, title = self.kind[column.field or ""].cell, fold(column.title)
            if (
                (isinstance(cell, Date) and looks_like_date(title))
                or (isinstance(cell, Code) and codes.codes_in(title) == [title.upper()])
                or (isinstance(cell, Choice) and cell.knows(title))
            ):
                cause = _("This is data, not a title. Put a row of titles above it.")
                self.layout.problems.append(Problem(cause, self.file, self.header.end, value=title))
                return

    def _code_over(self, column: SourceColumn) -> str | None:
        at = column.position - 1
        stack = self.header.stack(at) + (self.header.spanning(at) if column.field else [])
        return next(filter(None, map(codes.code_in_title, stack)), None)

    def _date_over(self, column: SourceColumn) -> str | None:
        at = column.position - 1
        stack = self.header.stack(at) + (self.header.spanning(at) if column.field else [])
        return next(filter(None, (parse_title(text).date for text in stack)), None)

    def _wanted(self, head: str, heads: set[str | None]) -> bool:
        """A wide file may set funds beside indices; each kind takes its own."""
        if self.layout.across == "date":
            return True
        if self.code and self._code(self.code) != codes.parse_code(head):
            return False
        if self.kind.name != "index":
            return not codes.names_an_index(head)
        if codes.names_an_index(head) or self.code or re.fullmatch(r"H\d{5}", head):
            return True
        return not codes.names_a_fund(head) and not any(
            codes.names_an_index(other or "") for other in heads
        )

    def _default_field(self, column: SourceColumn) -> None:
        """The field under a bare code or date: as the mapping or the nearest words say."""
        if target := self.options.mapping.get(EVERY_SERIES):
            self._assign(column, target, _BY_DEFAULT)
            return
        stack = self.header.stack(column.position - 1)
        titles = list(map(parse_title, stack))
        if any(title.date and title.name for title in titles):
            return  # a measure of that day, under a name that we do not know
        words = [text for text in stack if not _BARE.fullmatch(text)]
        said = measures_in(words, self.kind, names=True)
        if not said and any(_A_MEASURE.search(title.name) for title in titles):
            return
        name, *others = said or self._said_of_all
        if not others and name in self.kind.by_name:
            column.field, self.ranks[column.position] = name, _BY_DEFAULT

    @cached_property
    def _said_of_all(self) -> set[str]:
        source = self.grid.source
        own = {" ".join(filter(None, row)) for row in self.header.rows if all(row[1:])}
        above = [line for line in self.header.above if line not in own]
        scopes = ([*above, *self.header.stack(0)], [source.part], [source.file])
        said = next(filter(None, (measures_in(texts, self.kind) for texts in scopes)), None)
        if said and (len(said) > 1 or not said <= self.kind.by_name.keys()):
            cause = _(
                "The title or the file's name speaks of %(words)s. "
                "Say what the columns hold (%(control)s)."
            )
            words = listing([self.kind.label(word) for word in sorted(said)])
            self._problem(cause % {"words": words, "control": controls.series(self.kind.series)})
        return said or {self.kind.series or ""}

    def _find_date(self) -> None:
        """A date above the table holds for all rows. One in a column's title must agree."""
        if "date" not in self.kind.key or not self.kind.subject:
            return
        own = zip(*self.header.rows[self.header.main :], strict=True)
        dates = [next(filter(None, (parse_title(t).date for t in texts)), None) for texts in own]
        pairs = list(zip(self.columns, dates, strict=True))
        if self._has("date"):
            asked_for = {date for column, date in pairs if column.field == "date"}
            self.layout.dated = {
                column.field: date
                for column, date in pairs
                if column.field and date and date not in asked_for and not column.mapped
            }
        elif not any(dates) and len(noted := dates_noted(self.header.above, self.kind)) == 1:
            cells = (cell for column in self.columns if not column.field for cell in column.samples)
            if not any(IN_TITLE.match(fold(cell).lower()) for cell in cells):  # the rows' own dates
                self.layout.date = noted.pop()

    def _settle_claims(self) -> None:
        claims = defaultdict(list)
        for column in self.columns:
            if column.field:
                claims[column.field, column.series].append(column)
        for (name, series), rivals in claims.items():
            best = min(self.ranks[column.position] for column in rivals)
            first = next(column for column in rivals if self.ranks[column.position] == best)
            for column in rivals:
                repeats_hint = self.kind[name].helper and column is not first
                if self.ranks[column.position] > best or repeats_hint:
                    column.field = None
            losers = [column.title for column in rivals if not column.field]
            if len(tied := [column for column in rivals if column.field]) > 1:
                self._tie(name, tied)
            elif losers and best > _BY_DIALECT and not (series or self.kind[name].helper):
                choice = _("%(field)s was read from the column %(chosen)s, not from %(others)s.")
                names = {"chosen": first.title, "others": listing(losers)}
                self.layout.warnings.append(choice % {"field": self.kind.label(name), **names})

    def _look_for_another_level(self) -> None:
        """Grades under a title that we do not know, but which speaks of a change, are rivals."""
        for read in (c for c in self.columns if c.field and not c.mapped and not c.series):
            cell = self.kind[read.field or ""].cell
            rivals = [
                column
                for column in (self.columns if isinstance(cell, Level) else ())
                if column.position not in self.ranks
                and _OF_A_CHANGE.search(column.title.lower())
                and not _OF_THE_PAST.search(column.title.lower())
                and any(readable(cell, text) and not text.isdigit() for text in column.samples)
            ]
            if rivals:
                self._tie(read.field or "", [read, *rivals])

    def _tie(self, name: str, columns: list[SourceColumn]) -> None:
        cause = _(
            "The columns %(titles)s all stand for %(field)s. "
            "Remove all but one, or say which to read (%(control)s)."
        )
        titles = listing([f"#{column.position} {column.title}" for column in columns])
        self._problem(
            cause % {"titles": titles, "field": self.kind.label(name), "control": controls.MAP}
        )
        self.layout.unsettled.add(name)

    def _settle_units(self) -> None:
        noted = {f.name: units_noted(self.header.above, f.cell) for f in self.kind.fields}
        for column in self.columns:
            allowed = self.kind[column.field].cell.units if column.field else ()
            if not column.field or self.kind[column.field].cell.storage != "number":
                column.unit = None
            elif column.unit and column.unit not in allowed:
                self._problem(
                    _("The unit %s does not fit this column.") % column.unit, column.title
                )
                self.layout.unsettled.add(column.field)
            elif not column.unit and len(noted[column.field]) == 1:
                (column.unit,) = noted[column.field]

    def _find_code(self) -> None:
        subject, source = self.kind.subject, self.grid.source
        if self.code and not subject:
            self._problem(_("A file of this kind takes no code (%s).") % controls.CODE)
        if not subject or self.layout.across == subject:
            return
        if self.code:
            self.layout.code = self._code(self.code)
        if self._has(subject):
            return
        titles = " ".join([*self.header.above, *(column.title for column in self.columns)])
        names = [*reversed(source.part.split("/")), PurePath(source.file).name]
        said = [code for code in map(codes.code_in_name, [f" {titles}", *names]) if code]
        found = sorted({codes.parse_code(fold(code)) for code in said})
        if self.layout.code:
            if found and self.layout.code not in found:
                self.layout.warnings.append(
                    _("Read as %(code)s, as asked, though the file's name or title says %(other)s.")
                    % {"code": self.layout.code, "other": listing(found)}
                )
        elif len(found) == 1:
            self.layout.code = self._code(said[0])
        elif found:
            cause = _(
                "The file's name and title give different codes: %(codes)s. "
                "Say which (%(control)s)."
            )
            self._problem(cause % {"codes": listing(found), "control": controls.CODE})
        else:
            cause = _("No column, title or file name gives the code. Give it (%s).")
            self._problem(cause % controls.CODE)

    def _code(self, text: str) -> str:
        try:
            return self.kind[self.kind.subject or ""].cell.parse(fold(text), Context())
        except BadCell as bad:
            raise FileRefusal([Problem(str(bad), self.file, value=text)]) from None

    def _require_columns(self) -> None:
        given = (self.kind.subject, self.layout.across, self.layout.date and "date")
        required = [f.name for f in self.kind.fields if f.required and f.name not in given]
        if not any(self._has(name) for name in self.kind.by_name if name not in self.kind.key):
            required += [f.name for f in self.kind.fields if f.for_new]
        self.layout.missing = [name for name in required if not self._has(name)]
        missing = [self.kind.label(name) for name in self.layout.missing]
        lacking = bool(self.kind.one_of) and not any(map(self._has, self.kind.one_of))
        self.layout.supplement = lacking and any(map(self._has, self.kind.supplements))
        if lacking and not self.layout.supplement:
            either = (name for name in self.kind.one_of if name in self.kind.columns)
            missing.append(" / ".join(map(self.kind.label, either)))
        if missing:
            cause = _(
                "No column was found for: %(fields)s. The file has: %(titles)s. "
                "Check the kind of file, or say which column is which (%(control)s)."
            ) % {"fields": ", ".join(missing), "titles": self._titles(), "control": controls.MAP}
            if any(not isinstance(self.kind[name].cell, Text) for name in self.layout.missing):
                cause += " " + _("A value that all rows share needs no column (%s).") % controls.SET
            self.layout.fits = False
            self.layout.problems.insert(0, Problem(cause, self.file, self.header.end))

        unread = [
            column.title
            for column in self.columns
            if not column.field
            and self.ranks.get(column.position) != _BY_USER
            and column.title not in self.kind.derived
            and (column.samples or not column.title.startswith("#"))
        ]
        if unread:
            self.layout.warnings.append(_("Columns that were not read: %s.") % listing(unread, 30))

    def _has(self, name: str) -> bool:
        return name in self.layout.values or any(column.field == name for column in self.columns)

    def _titles(self) -> str:
        return listing([column.title for column in self.columns], 30)

    def _problem(self, cause: str, column: str = "") -> None:
        self.layout.problems.append(Problem(cause, self.file, column=column))
