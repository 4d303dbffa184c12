"""One load: any number of files, of any kinds, written together or not at all."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from audit import ledger
from core import threads
from core.actor import Actor
from core.database import after_bulk_writing
from core.errors import Conflict, Refusal
from core.progress import Progress, quietly
from core.spreadsheets import Sheet
from funds import finding, reading
from funds.categories import Category
from funds.loading import faults, kinds, originals
from funds.loading.base import Batch, Counts, Loader, Options
from funds.models import Load, ShareClass
from funds.reading.codes import parse_code
from funds.reading.problems import BadCell, FileRefusal, Findings
from funds.reading.spelling import fold
from funds.services.change import Change
from funds.store import blocks

COLUMNS_KEPT = 50  # a wide file has one for each fund
MOST_ROWS_REHEARSED = 200_000  # more are checked without a trial write, which blocks others
MOST_TRIES = 10  # to take effect, each after catching up with what others have changed
READING_SHARE = 0.6  # of the progress bar


@dataclass(frozen=True)
class Source:
    kind: str
    path: Path
    name: str = ""  # what the user calls it, if not the path's name
    reading: Any = None  # a `funds.reading.Options`
    tables: Sequence[Any] = ()  # if the caller has read it already

    @property
    def shown_name(self) -> str:
        return self.name or self.path.name


@dataclass(frozen=True)
class Outcome:
    counts: dict[str, Counts]
    warnings: list[str]
    samples: list[str]  # the first few changes
    load: Load | None = None  # None after a dry run, and if nothing changed
    results: list[str] = field(default_factory=list)


def sources_in(folder: Path) -> list[Source]:
    """Each `KIND.csv` and `KIND.csv.gz` there."""
    if not folder.is_dir():
        raise Refusal(_("%s is not a folder.") % folder)
    names = [
        (kind.name, f"{kind.name}.csv{end}") for kind in kinds.in_order() for end in ("", ".gz")
    ]
    found = [Source(kind, folder / name) for kind, name in names if (folder / name).is_file()]
    if not found:
        raise Refusal(
            _("%s has no file named for a kind, such as funds.csv or nav.csv.gz.") % folder
        )
    return found


def load(
    sources: Sequence[Source],
    *,
    actor: Actor,
    options: Options = Options(),  # noqa: B008 (it is frozen)
    progress: Progress = quietly,
    on_stored: Callable[[Outcome], None] | None = None,
) -> Outcome:
    """`on_stored` runs in the transaction in which the load takes effect; `progress` never does."""
    for source in sources:
        actor.require(kinds.named(source.kind).ability)
    sources = sorted(sources, key=lambda source: kinds.named(source.kind).order)
    batch = Batch(Change(actor, options.reason), options, Load(by=actor.name))
    seen = [originals.fingerprint(source.path) for source in sources]
    sources = read(sources, actor=actor, options=options, progress=progress)
    for table in (table for source in sources for table in source.tables):
        for warning in table.warnings:
            batch.warn(warning)
    progress(READING_SHARE, _("Checking"))
    try:
        return _store(sources, seen, batch, progress, on_stored)
    except FileRefusal as refusal:
        rehearse = partial(_rehearse, actor)
        raise faults.with_the_rest(
            refusal, _by_kind(sources), options, rehearse, from_loader=True
        ) from None


def _by_kind(sources: Iterable[Source]) -> dict[str, list[reading.Table]]:
    tables: dict[str, list[reading.Table]] = defaultdict(list)
    for source in sources:
        tables[source.kind] += source.tables
    return tables


def _rehearse(actor: Actor, tables: faults.Tables, options: Options) -> None:
    """Raise what the loaders have against these tables, and store nothing."""
    batch = Batch(Change(actor, options.reason), options, Load(by=actor.name))
    filled = {name: [table for table in found if len(table)] for name, found in tables.items()}
    loaders = _loaders({name: found for name, found in filled.items() if found}, batch)
    for loader in loaders:
        loader.prepare()
    tried = [loader for loader in loaders if loader.planned() is None]
    if sum(len(table) for loader in tried for table in loader.tables) <= MOST_ROWS_REHEARSED:
        _preview(batch)


def _loaders(tables: faults.Tables, batch: Batch) -> list[Loader]:
    for name, found in tables.items():
        batch.loaders[name] = kinds.named(name).loader_class(found, batch)
    return list(batch.loaders.values())


def _store(
    sources: Sequence[Source],
    seen: list[Any],
    batch: Batch,
    progress: Progress,
    on_stored: Callable[[Outcome], None] | None,
) -> Outcome:
    options, loaders = batch.options, _loaders(_by_kind(sources), batch)
    with ExitStack() as cleanup:
        with threads.helper() as helper:  # copies and hashes the files while they are checked
            copying = [
                helper.submit(cleanup.enter_context, originals.copied(source.path, as_read))
                for source, as_read in zip(sources, seen, strict=True)
                if not options.dry_run
            ]
            for loader in loaders:
                loader.prepare()
        copies: list[originals.Copy] = [one.result() for one in copying]
        progress(0.8, _("Storing"))
        if options.dry_run:
            return _outcome(batch, _preview(batch), stored=False)
        for loader in loaders:
            cleanup.callback(loader.finish)
            loader.stage()
        with _writing_when_current(loaders):
            counts = _write(batch.loaders, batch)
            stored = any(one.added or one.changed for one in counts.values())
            if stored:
                _record(batch, counts, zip(sources, copies, strict=True))
                if on_stored:
                    on_stored(_outcome(batch, counts, stored=True))
                after_bulk_writing()
            else:
                transaction.set_rollback(True)
    if stored and counts.keys() & {"nav", "index"}:
        transaction.on_commit(blocks.reclaim, robust=True)
    return _outcome(batch, counts, stored=stored)


@contextmanager
def _writing_when_current(loaders: Sequence[Loader]) -> Iterator[None]:
    for _try in range(MOST_TRIES):
        with ledger.writing():
            if all(loader.is_current() for loader in loaders):
                yield
                return
        for loader in loaders:
            loader.catch_up()
    raise Conflict(_("Others kept changing these records during the load. Load the file again."))


def _preview(batch: Batch) -> dict[str, Counts]:
    """The kinds that are not planned ahead are written under the lock, and rolled back."""
    planned = {name: loader.planned() for name, loader in batch.loaders.items()}
    counts = {
        name: _with_left_out(one, batch.loaders[name]) for name, one in planned.items() if one
    }
    if tried := {name: one for name, one in batch.loaders.items() if name not in counts}:
        with ledger.writing():
            counts |= _write(tried, batch)
            transaction.set_rollback(True)
    return {name: counts[name] for name in batch.loaders}


def _outcome(batch: Batch, counts: dict[str, Counts], *, stored: bool) -> Outcome:
    record = batch.load if stored else None
    return Outcome(counts, batch.change.warnings(), batch.samples, record, batch.results)


def export(kind: str, *, actor: Actor, options: Options = Options()) -> Sheet:  # noqa: B008
    """What is stored, in the plain form, which loads again without loss."""
    known = kinds.named(kind)
    actor.require(known.export_ability)
    if options.code:
        options = dataclasses.replace(options, code=_code_meant(kind, options.code))
    return known.loader_class.export(actor, options)


def _code_meant(kind: str, text: str) -> str:
    """A code as files would give it, stored or not, or that of the one fund with this name."""
    try:
        return parse_code(fold(text))
    except BadCell as error:
        if kind == "index":
            raise Refusal(f"{text}: {error}") from error
    of_funds = "code" not in kinds.named(kind).loader_class.kind.by_name
    return finding.fund(text).code if of_funds else finding.code_of(text)


def money_codes(funds_tables: Iterable[Any] = ()) -> frozenset[str]:
    """The classes of money funds, whose 万份收益 the reader must not take for NAV."""
    stored = ShareClass.objects.filter(fund__category=Category.MONEY).values_list("code", flat=True)
    codes = set(stored)
    rows = [row for table in funds_tables for _number, row in table.records()]
    codes -= {row["code"] for row in rows if row["category"]}
    codes |= {row["code"] for row in rows if row["category"] == Category.MONEY}
    return frozenset(codes | {row["code"] for row in rows if row["fund"] in codes})


def read(
    sources: Sequence[Source], *, actor: Actor, options: Options, progress: Progress = quietly
) -> list[Source]:
    """The sources, each with its tables. A refusal has the faults of all of them."""
    done: list[Source] = []
    findings = Findings()
    first: FileRefusal | None = None
    money = None
    for number, source in enumerate(sources):
        tables = source.tables
        if not tables:
            how = _how_to_read(source, options)
            if source.kind == "nav":
                funds = (table for one in done if one.kind == "funds" for table in one.tables)
                money = money_codes(funds) if money is None else money
                how = dataclasses.replace(how, money_codes=money)

            def report(fraction: float, past: int = number, name: str = source.shown_name) -> None:
                progress(READING_SHARE * (past + fraction) / len(sources), _("Reading %s") % name)

            kind = kinds.named(source.kind).loader_class.current_kind()
            try:
                tables = reading.read(
                    source.path, kind, how, name=source.shown_name, progress=report
                )
            except FileRefusal as refusal:
                first = first or refusal
                findings.add(refusal.problems, refusal.more)
                tables = [table for table in refusal.tables if table.loadable]
        done.append(dataclasses.replace(source, tables=tables))
    if first is None:
        return done
    whole = findings.refusal()
    whole.reading = first.reading
    # A later kind may refer to what a file that could not be read holds.
    unread = [kinds.named(one.kind).order for one in done if not one.tables]
    sound = [one for one in done if kinds.named(one.kind).order <= min(unread, default=math.inf)]
    rehearse = partial(_rehearse, actor)
    raise faults.with_the_rest(whole, _by_kind(sound), options, rehearse, from_loader=False)


def _how_to_read(source: Source, options: Options) -> reading.Options:
    how = source.reading or reading.Options()
    subject = kinds.named(source.kind).loader_class.kind.subject
    if how.code and subject and source.kind != "index" and not finding.as_code(how.code):
        how = dataclasses.replace(how, code=_code_meant(source.kind, how.code))
    if source.kind == "funds":
        names = dict(ShareClass.objects.values_list("code", "name"))
        how = dataclasses.replace(how, names=names, flags_from_names=False)
    return dataclasses.replace(how, skip_unknown=options.skip_unknown)


def _write(loaders: dict[str, Loader], batch: Batch) -> dict[str, Counts]:
    batch.load.save()
    return {name: _with_left_out(loader.write(), loader) for name, loader in loaders.items()}


def _with_left_out(counts: Counts, loader: Loader) -> Counts:
    left_out = sum(table.reading.left_out for table in loader.tables)
    return dataclasses.replace(counts, skipped=counts.skipped + left_out)


def _read_as(tables: Sequence[reading.Table]) -> dict[str, Any]:
    """Enough to read the original the same way again."""
    if len(tables) > 1:
        return {"sheets": [_read_as([table]) for table in tables]}
    how = tables[0].reading
    used = [column for column in how.columns if column.field][:COLUMNS_KEPT]
    mapping = {f"#{c.position}": ":".join(filter(None, [c.field, c.unit])) for c in used}
    names = ("sheet", "code", "encoding", "decimal", "date_order", "values")
    chosen = {name: getattr(how, name) for name in names}
    return {"mapping": mapping} | {name: value for name, value in chosen.items() if value}


def _record(
    batch: Batch, counts: dict[str, Counts], files: Iterable[tuple[Source, originals.Copy]]
) -> None:
    record = batch.load
    for source, copy in files:
        copy.keep()
        record.files.append(
            {
                "kind": source.kind,
                "name": source.shown_name,
                "sha256": copy.sha256,
                "size": copy.size,
                "read_as": _read_as(source.tables),
            }
        )
    record.kinds = " ".join(counts)
    record.names = ", ".join(file["name"] for file in record.files)
    record.counts = {name: dataclasses.asdict(one) for name, one in counts.items()}
    record.added = sum(one.added for one in counts.values())
    record.changed = sum(one.changed for one in counts.values())
    record.warnings = batch.change.warnings()
    record.save()
    flags = {
        name: value for name, value in vars(batch.options).items() if value and name != "reason"
    }
    written = {name: one | batch.details.get(name, {}) for name, one in record.counts.items()}
    after = {"files": record.files, **written, **flags}
    batch.change.record("data.loaded", record, after=after, codes=batch.ledger_codes)
    batch.change.finish()
