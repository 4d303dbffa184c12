"""Periodic reports and portfolios. A restated figure replaces the old, which the ledger keeps."""

from collections import defaultdict
from typing import Any, ClassVar

from django.utils.translation import gettext as _

from core.actor import Actor
from core.spreadsheets import Sheet
from funds import bulk, controls
from funds.categories import ALTERNATIVES
from funds.loading import records
from funds.loading.base import Counts, Loader, Options
from funds.loading.records import Record
from funds.loading.sizes import Sizes
from funds.models import Fund, Position, Report
from funds.models.facts import FIGURES
from funds.reading import FUND_KINDS


class _PeriodLoader(Loader):
    """Rows that belong to a fund and a period."""

    model: ClassVar[Any]
    key: ClassVar[tuple[str, ...]]  # beside the fund
    figures: ClassVar[tuple[str, ...]]

    def complete(
        self, rows: list[Record], stored: dict[tuple, dict[str, Any]], counts: Counts
    ) -> list[Record]:
        """The rows to write, with what they need and may leave blank filled in."""
        return rows

    def check(self, rows: list[tuple[Fund, dict[str, Any]]]) -> None:
        """Warn of what is odd in rows that are new or changed."""
        for fund, row in rows:
            if fund.terminated and row["date"] > fund.terminated:
                self.batch.warn(_("Data after the fund's termination"), fund.code)

    def write(self) -> Counts:
        counts = Counts()
        rows, classes = records.with_classes(
            records.records_of(self.tables), "fund", self.batch, counts
        )
        funds = {one.fund.code: one.fund for one in classes.values()}
        stored = self._stored(rows, funds)
        rows = self.complete(rows, stored, counts)
        united = records.unite(rows, lambda row: tuple(row.values[k] for k in ("fund", *self.key)))
        new, changed = [], []
        for key, row in united.items():
            fund = funds[key[0]]
            if key not in stored:
                new.append((fund, row.values))
            elif after := records.differences(stored[key], row.values):
                self._record_change(fund, stored[key], after)
                changed.append((fund, stored[key] | after))
        self.check([*new, *changed])
        fields = (*self.key, *self.figures)
        bulk.insert(self.model, ("fund", *fields), ((f.pk, *map(r.get, fields)) for f, r in new))
        bulk.update(self.model, fields, [(*map(r.get, fields), r["id"]) for _f, r in changed])
        for fund, values in new[:3]:
            self.batch.sample(f"+ {self._place(fund, values)}")
        self.batch.details.setdefault(self.kind.name, {})["digest"] = records.digest(
            (f.code, *map(r.get, fields)) for f, r in [*new, *changed]
        )
        self.batch.concerns({fund.code for fund, _values in [*new, *changed]})
        counts.added += len(new)
        counts.changed = len(changed)
        counts.unchanged += len(united) - len(new) - len(changed)
        return counts

    def _stored(self, rows: list[Record], funds: dict[str, Fund]) -> dict[tuple, dict[str, Any]]:
        if not (dates := {row.values["date"] for row in rows}):
            return {}
        codes = {fund.pk: code for code, fund in funds.items()}
        found = self.model.objects.filter(date__range=(min(dates), max(dates)))
        found = found.values("id", "fund_id", *self.key, *self.figures)
        return {
            (codes[row["fund_id"]], *(row[name] for name in self.key)): row
            for row in bulk.among(found, "fund", codes)
        }

    def _place(self, fund: Fund, values: dict[str, Any]) -> str:
        return " ".join([fund.code, *(self.kind.shown(name, values[name]) for name in self.key)])

    def _record_change(self, fund: Fund, old: dict[str, Any], after: dict[str, Any]) -> None:
        before = {name: old[name] for name in after}
        if all(value is None for value in before.values()):
            return  # blanks filled in are new data, which the digest covers
        place = {name: old[name] for name in self.key}
        action = f"{self.model._meta.model_name}.changed"
        self.batch.change.record(action, fund, before=place | before, after=place | after)
        text = records.describe(self._place(fund, place), before, after)
        self.batch.sample(text)
        self.batch.warn(_("Stored figures are restated; the ledger keeps the old ones"), text)

    @classmethod
    def export(cls, actor: Actor, options: Options) -> Sheet:
        rows = cls.model.objects.filter(fund__merged_into=None).order_by("fund__code", *cls.key)
        if options.code:
            rows = rows.filter(fund=records.class_with(options.code).fund)
        paths = ["fund__code" if name == "fund" else name for name in cls.kind.columns]
        return Sheet(cls.kind.name, cls.kind.columns, rows.values_list(*paths).iterator(5000))


def _contracted_position(fund: Fund) -> str:
    """The figure that the contract's range is about."""
    if fund.category in ALTERNATIVES:
        return "alternative_position"
    indirect = fund.feeder or fund.category.startswith("fof_")
    return "look_through_position" if indirect else "stock_position"


class ReportLoader(_PeriodLoader):
    kind = FUND_KINDS["reports"]
    model = Report
    key = ("date",)
    figures = ("published", *FIGURES)

    def complete(
        self, rows: list[Record], stored: dict[tuple, dict[str, Any]], counts: Counts
    ) -> list[Record]:
        sizes = Sizes(self.batch, counts, rows)
        rows = sizes.add_up(stored)
        if sizes.written:
            self.batch.details[self.kind.name] = {"class_sizes": sizes.digest()}
        return rows

    def check(self, rows: list[tuple[Fund, dict[str, Any]]]) -> None:
        super().check(rows)
        for fund, row in rows:
            place = f"{fund.code} {row['date']}"
            position = row.get(_contracted_position(fund))
            high = position if fund.stock_max is None else fund.stock_max
            if position is not None and not (fund.stock_min or 0) <= position <= high:
                self.batch.warn(_("Stock position outside the contract's range"), place)
            elif (row.get("stock_position") or 0) > 1:
                self.batch.warn(_("Stock position above 100%; check its unit"), place)
            if row.get("net_position") is not None and row["net_position"] < 0:
                self.batch.warn(_("Negative net position"), place)


class PortfolioLoader(_PeriodLoader):
    kind = FUND_KINDS["portfolio"]
    model = Position
    key = ("date", "holding", "kind")
    figures = ("weight",)

    def complete(
        self, rows: list[Record], stored: dict[tuple, dict[str, Any]], counts: Counts
    ) -> list[Record]:
        for values in (row.values for row in rows if "kind" not in row.values):
            line = values["fund"], values["date"], values["holding"]
            known = [kind for kind in Position.Kind.values if (*line, kind) in stored]
            values["kind"] = known[0] if known else Position.Kind.STOCK.value
        self._weigh([row for row in rows if "weight" not in row.values])
        weighed = [row for row in rows if "weight" in row.values]
        counts.skipped += len(rows) - len(weighed)
        return weighed

    def _weigh(self, rows: list[Record]) -> None:
        """A holding given by its market value is weighed against its period's report."""
        reports = Report.objects.filter(net_assets__gt=0)
        found = reports.values_list("fund__code", "date", "net_assets")
        dates = {row.values["date"] for row in rows}
        assets = {(code, day): size for code, day, size in bulk.among(found, "date", dates)}
        lacking: dict[tuple, Record] = {}
        problems = []
        for row in rows:
            period = row.values["fund"], row.values["date"]
            if period not in assets:
                lacking.setdefault(period, row)
            elif (weight := row.values["market_value"] / assets[period]) <= 1:
                row.values["weight"] = weight
            else:
                cause = _("This is more than the fund's net assets, %s.") % f"{assets[period]:,.0f}"
                problems.append(row.problem("market_value", cause))
        for (code, day), row in lacking.items():
            if self.batch.options.skip_unknown:
                topic = _("Periods with no net assets stored, whose holdings are skipped")
                self.batch.warn(topic, f"{code} {day}")
            else:
                cause = (
                    _(
                        "The file gives no share of net assets, and no net assets are stored for "
                        "this period. Load its report first, or skip such rows (%s)."
                    )
                    % controls.SKIP_UNKNOWN
                )
                problems.append(row.problem("market_value", cause))
        records.refuse(problems)

    def check(self, rows: list[tuple[Fund, dict[str, Any]]]) -> None:
        super().check(rows)
        totals: dict[str, float] = defaultdict(float)
        for fund, row in rows:
            totals[f"{fund.code} {row['date']}"] += row["weight"]
        for place in (place for place, total in totals.items() if total > 1.005):
            self.batch.warn(_("Holdings add up to more than net assets"), place)
