"""The funds file: share classes, and on each main class's row its fund's terms."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from core.actor import Actor
from core.spreadsheets import Sheet
from funds import bulk
from funds.loading import records
from funds.loading.base import SAMPLES, Counts, Loader, Options
from funds.models import ShareClass
from funds.models.master import TERMS
from funds.reading import FUND_KINDS
from funds.services.change import Faults
from funds.services.classes import save_classes
from funds.services.initials import initials
from funds.services.terms import terms_of


class FundLoader(Loader):
    kind = FUND_KINDS["funds"]

    def prepare(self) -> None:
        self.rows = records.unite(records.records_of(self.tables), lambda row: row.values["code"])
        self.batch.coming_codes |= self.rows.keys()
        stored = set(
            bulk.among(ShareClass.objects.values_list("name", flat=True), "code", self.rows)
        )
        for name in {row.values["name"] for row in self.rows.values()} - stored:
            initials(name)  # slow, and remembered

    def write(self) -> Counts:
        change = self.batch.change
        given = {code: row.values for code, row in self.rows.items()}
        try:
            saved = save_classes(change, given, self.batch.options.effective)
        except Faults as error:
            if not all(fault.code in given for fault in error.faults):
                raise
            records.refuse([self.rows[f.code].problem(f.field, f.cause) for f in error.faults])
        restated = _("Stored figures are restated; the ledger keeps the old ones")
        for entry in (entry for entry in change.entries if entry.before):
            self.batch.sample(records.describe(entry.subject, entry.before, entry.after))
            known = [term for term in TERMS if entry.before.get(term) is not None]
            if known and not self.batch.options.effective:
                after = {term: entry.after[term] for term in known}
                self.batch.warn(restated, records.describe(entry.subject, entry.before, after))
        for code in sorted(saved.added)[:SAMPLES]:
            self.batch.sample(f"+ {code} {given[code]['name']}")
        added, changed = len(saved.added), len(saved.changed)
        return Counts(added, changed, len(given) - added - changed)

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
