"""What the two kinds share. A warning names rows, never people: the load's record keeps it.

Rows are checked without the lock, and only those that change something are kept. If they are few,
the load's transaction files them. If many, they are staged before it, and filed after it.
"""

import logging
from collections.abc import Iterator, Set
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from django.db import OperationalError, connection
from django.db.models import Max, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import Organisation
from audit import ledger
from audit.catalogue import ACTIONS
from core import jobs, turns
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict
from funds import bulk
from funds.loading import records
from funds.loading.base import Counts, Loader, Options
from funds.loading.records import Record
from funds.reading import Field, Problem, Table, cells
from funds.services.change import EXAMPLES_SHOWN
from investors import filing, lookup
from investors.filing import Rows
from investors.loading import stored
from investors.loading.plan import Plan
from investors.loading.refs import Refs
from investors.loading.rows import United
from investors.models import Filing, Investor
from investors.models.base import Owned

logger = logging.getLogger(__name__)

REF_TITLES = "投资者编号 客户编号 客户号 客户代码 investorref investorid customerid clientid"
OWNER = Field(
    "organisation", gettext_lazy("Organisation"), cells.Text(), "organisation", helper=True
)
CHECKED_AT_ONCE = 4000
FEW_CHANGED = 200  # investors, whose rows are checked again under the lock
MANY_CHANGED = 50_000  # past which all rows are checked again


class OwnedLoader(Loader):
    watched: ClassVar[tuple[str, ...]]  # how the actions begin that can change what a row does
    problems: list[Problem]
    problem_count = 0
    batches_written = 0
    coming: Set[str] = frozenset()  # refs that an earlier kind of the same load adds
    filing: Filing | None = None
    filed: Any = None  # what `file` gave in the load's own transaction
    _parts = 0

    @cached_property
    def organisation(self) -> Organisation:
        return lookup.organisation_of(self.batch.actor, self.batch.options.org)

    def check_alone(self) -> None:
        """Object to what is wrong whatever the investors' records say."""

    def check(self, places: np.ndarray) -> None:
        """Put into the plan what these rows would do, or object to them."""
        raise NotImplementedError

    def columns(self, places: np.ndarray) -> Rows:
        """These rows, as `file` takes them."""
        return self.rows.columns(places)

    @classmethod
    def file(cls, rows: Rows, organisation: int, actor: Actor, filing: Filing | None) -> Any:
        """Write rows that were checked, with their events, under the lock. It refuses nothing."""
        raise NotImplementedError

    def prepare(self) -> None:
        self.problems = []
        self.batch.details[self.kind.name] = {"organisation": self.organisation.name}
        cause = _("This row is another organisation's. Export and load one at a time.")
        for table in self.tables:
            owners = table.texts(OWNER.name)
            others = [at for at, name in enumerate(owners.values) if name != self.organisation.name]
            table.refuse(np.isin(owners.index, others), OWNER.name, cause)
        filing.finish(self.organisation.pk)
        self._seen, self._newest = ledger.head(), _newest_investor()
        self.settle_refs(self.kind.key[0])
        self.rows = United(self.tables)
        self.plan = Plan(self.rows)
        self.check_alone()
        self.check_again(None)

    def check_again(self, places: np.ndarray | None) -> None:
        """These rows, or all."""
        for some in self.rows.pieces(CHECKED_AT_ONCE, places):
            self.plan.forget(some)
            self.check(some)
        self.refuse_if_faulty()

    def planned(self) -> Counts:
        for topic, marked in self.plan.warnings.items():
            if len(places := np.flatnonzero(marked)):
                first = self.rows.row_numbers(places[:EXAMPLES_SHOWN])
                examples = [_("row %s") % number for number in first]
                self.batch.change.warn_of_many(topic, examples, len(places))
        return self.plan.counts()

    def stage(self) -> None:
        self._stage()
        if self.filing:  # that took a while
            self.catch_up()

    def catch_up(self) -> None:
        filing.finish(self.organisation.pk)
        if not self._follow(MANY_CHANGED):
            self._seen = ledger.head()
            self._refuse_new_look_alikes()
            self.check_again(None)
        self._stage()

    def is_current(self) -> bool:
        alone = self.organisation.pk not in filing.under_way()
        return alone and self._follow(FEW_CHANGED) and self.plan.fits_one_step()

    def write(self) -> Counts:
        actor = self.batch.actor
        if len(places := self.plan.unstaged()):
            self.filed = self.file(self.columns(places), self.organisation.pk, actor, None)
        if self.filing:
            taken = Filing.objects.filter(pk=self.filing.pk).update(load=self.batch.load)
            if not taken or self.filing.parts.count() != self._parts:
                raise Conflict(
                    _("The load stood still for hours, and was given up. Load it again.")
                )
            jobs.enqueue(filing.JOB, actor=actor)
        return self.planned()

    def finish(self) -> None:
        if self.filing:
            try:
                filing.drop(self.filing)
                filing.finish(self.organisation.pk)
            except OperationalError:  # no reason to call a load that took effect a failure
                logger.exception("a job will finish the filing, or drop what was staged")

    def _stage(self) -> None:
        """Rows wait behind those of an earlier kind, however few they are."""
        behind = any(getattr(other, "filing", None) for other in self.batch.loaders.values())
        if self.plan.fits_one_step() and not behind:
            return
        actor = self.batch.actor
        for places, first_key, last_key in self.plan.parts():
            if self.filing is None:
                with turns.turn():
                    self.filing = Filing.objects.create(
                        organisation=self.organisation,
                        kind=self.kind.name,
                        actor_name=actor.name,
                        channel=actor.channel,
                        user=actor.user,
                    )
            filing.stage(self.filing, self.columns(places), first_key, last_key)
            self.plan.staged[places] = True
            self._parts += 1

    def _follow(self, most: int) -> bool:
        """Check again the rows of investors whom others have changed, unless they are too many."""
        head = ledger.head()
        if head != self._seen:
            actions = [name for name in ACTIONS if name.startswith(self.watched)]
            changed = stored.changed_since(self._seen, self.organisation.pk, actions, most)
            if changed is None:
                return False
            self._seen = head
            if changed:
                self._refuse_new_look_alikes()
                self.check_again(self.rows.places_of(changed))
        return True

    def _refuse_new_look_alikes(self) -> None:
        """The file's refs were settled before these investors were added."""
        last, self._newest = self._newest, _newest_investor()
        added = Investor.unscoped.filter(organisation=self.organisation, pk__gt=last)
        for ref in added.values_list("ref", flat=True).iterator(10_000):
            if not self.rows.has(ref) and self.refs.resembles(ref, self.rows.has):
                cause = _(
                    "The investor %s was added during the load, and looks like one in the file. "
                    "Load the file again."
                )
                raise Conflict(cause % ref)

    def settle_refs(self, column: str) -> None:
        """Give the tables' refs their stored spelling."""
        theirs = Investor.unscoped.filter(organisation=self.organisation)
        self.refs = Refs(theirs, self.tables, column, self.coming)

        def warn(topic: str, table: Table, position: int) -> None:
            self.warn(topic, Record(table, position, {}))

        def object_to(table: Table, position: int, cause: str) -> None:
            self.object_to(Record(table, position, {}), column, cause)

        self.refs.settle(warn, object_to)

    def unknown(self, ref: str) -> str:
        advice = self.refs.hint(ref) or _("Load the investors first.")
        return f"{_('The organisation has no investor with this ref.')} {advice}"

    def batches(self) -> Iterator[list[Record]]:
        """For a loader that writes row by row. Several files are first united."""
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

    def object_at(self, place: int, column: str, cause: str) -> None:
        self.object_to(self.rows.record(place), column, cause)

    def object_to(self, row: Record, column: str, cause: str) -> None:
        self.problem_count += 1
        if len(self.problems) < records.PROBLEMS_SHOWN:
            self.problems.append(row.problem(column, cause))

    def refuse_if_faulty(self) -> None:
        records.refuse(self.problems, self.problem_count)

    def warn(self, topic: str, row: Record) -> None:
        self.batch.warn(topic, _("row %s") % row.table.rows[row.position])


def _newest_investor() -> int:
    return Investor.unscoped.aggregate(last=Max("pk"))["last"] or 0


def exportable(model: type[Owned], actor: Actor, options: Options) -> tuple[QuerySet, list[str]]:
    """The rows, and the column to add if they are of several organisations."""
    rows = model.seen_by(actor)
    if options.org or not actor.can(Ability.READ_ALL_INVESTORS):
        organisation = lookup.organisation_of(actor, options.org)
        filing.finish(organisation.pk)
        return rows.filter(organisation=organisation), []
    filing.finish()
    first = rows.values_list("organisation", flat=True).first()
    several = first is not None and rows.exclude(organisation=first).exists()
    return rows, [OWNER.name] if several else []
