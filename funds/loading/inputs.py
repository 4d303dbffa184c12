"""Methods' own inputs: a row for a fund or a company on a day, and a column for each input."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from core import clock
from core.actor import Actor
from core.errors import Conflict, Refusal
from core.spreadsheets import Sheet
from funds import controls, declared
from funds.loading import records
from funds.loading.base import Counts, Loader, Options
from funds.loading.records import Record
from funds.models import Company, InputValue
from funds.reading import Kind, Problem
from funds.reading.input_kind import INPUTS, kind_for
from funds.services import facts, inputs
from funds.services.inputs import Place, Subject


class InputLoader(Loader):
    """Its counts are of values, since a row may have several."""

    kind = INPUTS

    @classmethod
    def current_kind(cls) -> Kind:
        return kind_for(declared.by_name().values())

    def write(self) -> Counts:
        self.inputs, counts = declared.by_name(), Counts()
        if any(map(len, self.tables)) and not self.inputs:
            raise Refusal(
                _("No method declares an input of its own. Save a draft that does first.")
            )
        if any(table.kind is not kind_for(self.inputs.values()) for table in self.tables):
            raise Conflict(_("The methods' inputs changed while the file was read. Load it again."))
        values = self._values(counts)
        stated = inputs.state(self.batch.change, values)
        for row in stated.added:
            self.batch.sample(f"+ {self._told(row)}")
        for row, before in stated.corrected:
            self.batch.sample(text := self._told(row, before))
            self.batch.warn(_("Stored figures are restated; the ledger keeps the old ones"), text)
        counts.added, counts.changed = len(stated.added), len(stated.corrected)
        counts.unchanged = len(values) - counts.added - counts.changed
        return counts

    def _told(self, row: InputValue, before: str = "") -> str:
        one = self.inputs[row.input]
        values = " → ".join(map(one.shown, filter(None, [before, row.value])))
        return f"{facts.subject_of(row)} {row.date}: {one.title} {values}"

    def _values(self, counts: Counts) -> dict[Place, str]:
        """Rows for two classes of a fund, or for two funds of a company, must agree."""
        problems: list[Problem] = []
        cells = [
            Record(
                row.table, row.position, {"place": (whose, name, row.values["date"]), name: value}
            )
            for row, subjects in self._rows(counts, problems)
            for name, value in row.values.items()
            if name in self.inputs and (whose := self._whose(row, name, subjects, problems))
        ]
        records.refuse(problems)
        united = records.unite(cells, lambda cell: cell.values["place"])
        return {
            place: self.inputs[place[1]].stored(cell.values[place[1]])
            for place, cell in united.items()
        }

    def _rows(self, counts: Counts, problems: list[Problem]) -> Iterator[tuple[Record, list[Any]]]:
        """Each row with its fund and its company, either of which may be None."""
        rows = list(records.records_of(self.tables))
        coded, classes = records.with_classes(
            (row for row in rows if "fund" in row.values), "fund", self.batch, counts
        )
        by_id = Company.objects.in_bulk()
        named, today = {one.name: one for one in by_id.values()}, clock.today()
        for row in (*coded, *(row for row in rows if "fund" not in row.values)):
            fund = classes[row.values["fund"]].fund if "fund" in row.values else None
            company = by_id.get(fund.company_id) if fund else None
            name = row.values.get("company")
            wanted = any(one.of_company and one.name in row.values for one in self.inputs.values())
            if row.values["date"] > today:
                problems.append(row.problem("date", inputs.too_early()))
            elif not (name and wanted):
                yield row, [fund, company]
            elif company and company.name != name:
                problems.append(row.problem("company", _("This fund's company is %s.") % company))
            elif name in named:
                yield row, [fund, named[name]]
            elif self.batch.options.skip_unknown:
                counts.skipped += 1
                self.batch.warn(_("Unknown companies, whose rows are skipped"), name)
            else:
                cause = _("No company has this name. Check its spelling, or skip such rows (%s).")
                problems.append(row.problem("company", cause % controls.SKIP_UNKNOWN))

    def _whose(
        self, row: Record, name: str, subjects: list[Any], problems: list[Problem]
    ) -> Subject | None:
        one = self.inputs[name]
        if (subject := subjects[one.of_company]) is None:
            problems.append(row.problem(name, inputs.needs_subject(one)))
        return subject

    @classmethod
    def export(cls, actor: Actor, options: Options) -> Sheet:
        known = declared.by_name()
        stored = InputValue.objects.filter(fund__merged_into=None, input__in=list(known))
        if options.code:
            fund = records.class_with(options.code).fund
            stored = stored.filter(Q(fund=fund) | Q(company=fund.company_id or 0))
        lines: dict[tuple, dict[str, Any]] = defaultdict(dict)
        paths = ("fund__code", "company__name", "date", "input", "value")
        for code, company, day, name, value in stored.values_list(*paths).iterator(2000):
            lines[code or "", company or "", day][name] = known[name].in_file(value)
        rows = ([*key, *map(lines[key].get, known)] for key in sorted(lines))
        return Sheet(cls.kind.name, [*cls.kind.columns, *known], rows)
