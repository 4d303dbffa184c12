"""What the two kinds share. A warning names rows, never people: the load's record keeps it."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from django.db import connection
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import Organisation
from core.abilities import Ability
from core.actor import Actor
from funds import bulk
from funds.loading import records
from funds.loading.base import Loader, Options
from funds.loading.records import Record
from funds.reading import Field, Problem, Table, cells
from investors import lookup
from investors.loading.refs import Refs
from investors.models import Investor
from investors.models.base import Owned

REF_TITLES = "投资者编号 客户编号 客户号 客户代码 investorref investorid customerid clientid"
OWNER = Field(
    "organisation", gettext_lazy("Organisation"), cells.Text(), "organisation", helper=True
)


class OwnedLoader(Loader):
    problems: list[Problem]
    problem_count = 0
    batches_written = 0

    @cached_property
    def organisation(self) -> Organisation:
        return lookup.organisation_of(self.batch.actor, self.batch.options.org)

    def prepare(self) -> None:
        self.problems = []
        self.batch.details[self.kind.name] = {"organisation": self.organisation.name}
        cause = _("This row is another organisation's. Export and load one at a time.")
        for table in self.tables:
            owners = table.texts(OWNER.name)
            others = [at for at, name in enumerate(owners.values) if name != self.organisation.name]
            table.refuse(np.isin(owners.index, others), OWNER.name, cause)

    def settle_refs(self, column: str) -> None:
        """Give the tables' refs their stored spelling. It needs the load's transaction."""
        self.refs = Refs(
            Investor.unscoped.filter(organisation=self.organisation), self.tables, column
        )

        def warn(topic: str, table: Table, position: int) -> None:
            self.warn(topic, Record(table, position, {}))

        def object_to(table: Table, position: int, cause: str) -> None:
            self.object_to(Record(table, position, {}), column, cause)

        self.refs.settle(warn, object_to)

    def unknown_ref(self, row: Record, column: str) -> str:
        advice = self.refs.hint(row.values[column]) or _("Load the investors first.")
        return f"{_('The organisation has no investor with this ref.')} {advice}"

    def batches(self) -> Iterator[list[Record]]:
        """One file is streamed. Several are first united, so that they cannot contradict."""
        rows = records.records_of(self.tables)
        if len(self.tables) > 1:
            united = records.unite(rows, lambda row: tuple(map(row.values.get, self.kind.key)))
            rows = (united[key] for key in sorted(united, key=str))
        return bulk.batched(rows)

    def keep_statistics(self, *models: type[Owned]) -> None:
        """After batches 2, 4, 8…: PostgreSQL would plan a large first load as for empty tables."""
        self.batches_written += 1
        doubled = self.batches_written > 1 and self.batches_written.bit_count() == 1
        if doubled and connection.vendor == "postgresql" and not self.batch.options.dry_run:
            with connection.cursor() as cursor:
                cursor.execute(f"ANALYZE {', '.join(model._meta.db_table for model in models)}")

    def object_to(self, row: Record, column: str, cause: str) -> None:
        self.problem_count += 1
        if len(self.problems) < records.PROBLEMS_SHOWN:
            self.problems.append(row.problem(column, cause))

    def refuse_if_faulty(self) -> None:
        records.refuse(self.problems, self.problem_count)

    def warn(self, topic: str, row: Record) -> None:
        self.batch.warn(topic, _("row %s") % row.table.rows[row.position])


def exportable(model: type[Owned], actor: Actor, options: Options) -> tuple[QuerySet, list[str]]:
    """The rows, and the column to add if they are of several organisations."""
    rows = model.seen_by(actor)
    if options.org or not actor.can(Ability.READ_ALL_INVESTORS):
        return rows.filter(organisation=lookup.organisation_of(actor, options.org)), []
    first = rows.values_list("organisation", flat=True).first()
    several = first is not None and rows.exclude(organisation=first).exists()
    return rows, [OWNER.name] if several else []
