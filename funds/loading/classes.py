"""The funds file: share classes, and on each main class's row its fund's terms."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from audit.ledger import Entry
from core.actor import Actor
from core.spreadsheets import Sheet
from funds import bulk, controls
from funds.actions import ACTIONS
from funds.loading import records
from funds.loading.ahead import LookingAhead
from funds.loading.base import SAMPLES, Counts, Options
from funds.models import Fund, ShareClass
from funds.models.master import TERMS
from funds.reading import FUND_KINDS
from funds.services import unchanged
from funds.services.change import Faults
from funds.services.classes import save_classes, warn_of_ignored_terms
from funds.services.initials import initials
from funds.services.terms import same, terms_of
from funds.wording import shown


class FundLoader(LookingAhead):
    kind = FUND_KINDS["funds"]

    def prepare(self) -> None:
        self.rows = records.unite(records.records_of(self.tables), lambda row: row.values["code"])
        names = {
            code: row.values["name"] for code, row in self.rows.items() if "name" in row.values
        }
        self.batch.coming_codes |= names.keys()
        stored = set(
            bulk.among(ShareClass.objects.values_list("name", flat=True), "code", self.rows)
        )
        for name in set(names.values()) - stored:
            initials(name)  # slow, and remembered
        super().prepare()

    def look(self) -> None:
        given = {code: row.values for code, row in self.rows.items()}
        if all(table.reading.column(name) for table in self.tables for name in self.kind.columns):
            given = _without_echoes(given)
        self.unchanged = unchanged.rows(given)
        self.given = {code: row for code, row in given.items() if code not in self.unchanged}

    def planned(self) -> Counts | None:
        if self.given:
            return None
        self._warn_of_unchanged()
        return Counts(unchanged=len(self.unchanged))

    def _warn_of_unchanged(self) -> None:
        for code in (code for code, warns in self.unchanged.items() if warns):
            warn_of_ignored_terms(self.batch.change, code)

    def write(self) -> Counts:
        self.look_again_if_outdated()
        change = self.batch.change
        skipped = self._skip_unknown()
        given = {code: row for code, row in self.given.items() if code not in skipped}
        self._warn_of_unchanged()
        try:
            saved = save_classes(change, given, self.batch.options.effective)
        except Faults as error:
            if not all(fault.code in given for fault in error.faults):
                raise
            records.refuse([self.rows[f.code].problem(f.field, f.cause) for f in error.faults])
        restated = _("Stored figures are restated; the ledger keeps the old ones")
        for entry in (entry for entry in change.entries if entry.before):
            if entry.action == ACTIONS["fund.worked_out"]:
                self.batch.sample(_worked_out(entry))
                continue
            self.batch.sample(records.describe(entry.subject, entry.before, entry.after))
            known = [term for term in TERMS if entry.before.get(term) is not None]
            if known and not self.batch.options.effective:
                after = {term: entry.after[term] for term in known}
                self.batch.warn(restated, records.describe(entry.subject, entry.before, after))
        for code in sorted(saved.added)[:SAMPLES]:
            self.batch.sample(f"+ {code} {given[code]['name']}")
        added, changed = len(saved.added), len(saved.changed)
        return Counts(added, changed, len(self.rows) - len(skipped) - added - changed, len(skipped))

    def _skip_unknown(self) -> set[str]:
        """A row with no name can only add to a class that is stored."""
        nameless = {code for code, row in self.given.items() if "name" not in row}
        stored = bulk.among(ShareClass.objects.values_list("code", flat=True), "code", nameless)
        unknown = sorted(nameless.difference(stored))
        if not self.batch.options.skip_unknown:
            cause = _(
                "No share class has this code. Give its name to add it, or skip such rows (%s)."
            )
            cause %= controls.SKIP_UNKNOWN
            records.refuse([self.rows[code].problem("code", cause) for code in unknown])
        for code in unknown:
            records.warn_skipped(self.batch, code)
        return set(unknown)

    @classmethod
    def export(cls, actor: Actor, options: Options) -> Sheet:
        classes = ShareClass.objects.select_related("fund__company").order_by("code")
        if options.code:
            classes = classes.filter(pk=records.class_with(options.code).pk)

        def rows() -> Iterator[list[Any]]:
            for one in classes.iterator(chunk_size=2000):
                cells = vars(one) | {"fund": one.fund.code}
                cells |= terms_of(one.fund) if one.is_main else {}
                yield [cells.get(name) for name in cls.kind.columns]

        return Sheet(cls.kind.name, cls.kind.columns, rows())


def _without_echoes(given: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """An export prints worked-out terms. Where one comes back unchanged, nobody has stated it."""
    given = dict(given)
    for fund in bulk.among(Fund.objects.current().exclude(worked_out=None), "code", list(given)):
        given[fund.code] = {
            name: value
            for name, value in given[fund.code].items()
            if name not in (fund.worked_out or ()) or not same(fund.value_of(name), value)
        }
    return given


def _worked_out(entry: Entry) -> str:
    label = FUND_KINDS["funds"].label
    moves = (
        f"{label(k)} {shown(k, was)} → {shown(k, entry.after[k])}"
        for k, was in entry.before.items()
    )
    return f"{entry.subject}: {', '.join(moves)}"
