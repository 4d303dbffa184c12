"""What the loaders of all kinds share."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Any, ClassVar

from core.actor import Actor
from core.spreadsheets import Sheet
from funds.models import Load
from funds.services.change import Change

if TYPE_CHECKING:
    from funds.reading import Kind, Table

SAMPLES = 20
FEW_CODES = 200


@dataclass(frozen=True)
class Options:
    code: str | None = None  # for an export; a load takes it among its reading options
    org: str | None = None
    dry_run: bool = False
    skip_unknown: bool = False
    replace: bool = False
    effective: date | None = None  # the day from which changed terms hold
    reason: str = ""


@dataclass
class Counts:
    """Of rows."""

    added: int = 0
    changed: int = 0
    unchanged: int = 0
    skipped: int = 0


@dataclass
class Batch:
    """One load, of one file or many."""

    change: Change
    options: Options
    load: Load  # saved as the transaction starts
    coming_codes: set[str] = field(default_factory=set)  # share classes in its funds files
    details: dict[str, dict[str, Any]] = field(default_factory=dict)  # by kind, for the ledger
    ledger_codes: set[str] = field(default_factory=set)  # auditors find the load by these
    samples: list[str] = field(default_factory=list)
    results: list[str] = field(default_factory=list)  # sentences to show beside the counts
    loaders: dict[str, "Loader"] = field(default_factory=dict)  # by kind, in their order

    @property
    def actor(self) -> Actor:
        return self.change.actor

    def last_other_load(self) -> int | None:
        """Loads commit one at a time, so this changes whenever another has."""
        others = Load.objects.exclude(pk=self.load.pk).order_by("pk")
        return others.values_list("pk", flat=True).last()

    def warn(self, topic: str, example: object = None) -> None:
        self.change.warn(topic, example)

    def concerns(self, codes: Collection[str]) -> None:
        """A market's daily load is filed under no fund: its keys would outgrow its data."""
        if len(codes) <= FEW_CODES:
            self.ledger_codes.update(codes)

    def sample(self, text: str) -> None:
        """Say what changes, for a preview. Only the first few are kept."""
        if len(self.samples) < SAMPLES:
            self.samples.append(text)


class Loader:
    """Loads the tables of one kind, and exports that kind."""

    kind: ClassVar["Kind"]

    def __init__(self, tables: list["Table"], batch: Batch) -> None:
        self.tables = tables
        self.batch = batch

    @classmethod
    def current_kind(cls) -> "Kind":
        """The kind with any columns that depend on what is stored."""
        return cls.kind

    def prepare(self) -> None:
        """Slow work that writes nothing. It runs before the transaction, which blocks others."""

    def planned(self) -> Counts | None:
        """The counts, if `prepare` found them and every fault. A dry run then does not write."""
        return None

    def stage(self) -> None:
        """Store, in short transactions, what is too much for `write`. It must count for nothing."""

    def is_current(self) -> bool:
        """Asked in the transaction, before anything is written: does what was prepared still hold?

        If not, the transaction ends, and `catch_up` is called before the next try."""
        return True

    def catch_up(self) -> None:
        """Prepare again what others have changed."""

    def write(self) -> Counts:
        """Runs in the load's one transaction, after the earlier kinds. A dry run rolls back."""
        raise NotImplementedError

    def finish(self) -> None:
        """After the transaction, however it ended: file what was staged, or drop it."""

    @classmethod
    def export(cls, actor: Actor, options: Options) -> Sheet:
        raise NotImplementedError
