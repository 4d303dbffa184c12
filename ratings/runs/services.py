"""Asking for a run, computing it, and storing it whole or not at all."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from audit import canonical, ledger
from audit.models import Event
from core import clock, jobs, turns
from core.abilities import Ability
from core.actor import Actor
from core.database import after_bulk_writing, one_moment
from core.errors import Conflict, Refusal
from core.models import Job
from core.progress import Progress, quietly
from funds import bulk
from funds.finding import fund as fund_named
from funds.models import Series, ShareClass
from ratings import engine
from ratings.catalogue import versions
from ratings.models.runs import MethodVersion, Record, Run
from ratings.runs import actions, events, nav_parts, storage

JOB = "ratings.run"
EARLIEST, LATEST = date(1990, 1, 1), date(2200, 12, 31)


@dataclass(frozen=True)
class Computed:
    records: list[Record]
    class_ids: dict[str, int]
    data_seen: int


def request_run(method_id: str, as_of: date, *, actor: Actor, **options: Any) -> Run:
    """Run a method's active version in the background; `options` are those of `request`."""
    actor.require(Ability.RUN_METHODS)
    return request(versions.active_version(method_id), as_of, actor=actor, **options)


def request(
    version: MethodVersion,
    as_of: date,
    *,
    actor: Actor,
    purpose: str = Run.Purpose.MANUAL,
    funds: Iterable[str] | None = None,
    key: str | None = None,
    note: str = "",
) -> Run:
    """Of all requests with one `key`, the first counts. With `funds`, the codes of any of their
    classes, only those funds' results are kept; they are still ranked in the whole market."""
    run = _checked(version, as_of, actor, purpose, funds, note)
    with ledger.writing():
        if key and (earlier := Run.objects.filter(key=key).first()):
            return earlier
        run.key = key
        run.save()
        run.job = jobs.enqueue(JOB, actor=actor, run=run.pk)
        run.save(update_fields=["job"])
        ledger.record(
            actions.REQUESTED, run, actor=actor, after=_asked(run), reason=run.note, seals=[run]
        )
    return run


def run_now(method_id: str, as_of: date, *, actor: Actor, **options: Any) -> Run:
    """Run a method's active version before returning; `options` are those of `rate`."""
    return rate(versions.active_version(method_id), as_of, actor=actor, **options)[0]


def rate(
    version: MethodVersion,
    as_of: date,
    *,
    actor: Actor,
    purpose: str = Run.Purpose.MANUAL,
    funds: Iterable[str] | None = None,
    note: str = "",
    progress: Progress = quietly,
) -> tuple[Run, list[Record]]:
    """If this is interrupted, there is no run at all."""
    run = _checked(version, as_of, actor, purpose, funds, note)
    return run, _carry_out(run, actor, progress)


def carry_out(job: Job, run: int) -> None:
    """The background job. Done twice, it stores once."""
    waiting = Run.objects.filter(pk=run, status__in=Run.OPEN)
    if waiting.update(status=Run.Status.RUNNING):
        _carry_out(Run.objects.get(pk=run), job.actor, job.report, job)


@ledger.writing()
def give_up(job: Job) -> None:
    for run in Run.objects.filter(job=job, status__in=Run.OPEN):
        run.status, run.error, run.finished_at = Run.Status.FAILED, job.error, timezone.now()
        run.save(update_fields=["status", "error", "finished_at"])
        ledger.record(actions.FAILED, run, actor=job.actor, after={"error": run.error})


@ledger.writing()
def discard(run: Run, *, actor: Actor, reason: str) -> Run:
    """Take a run on which no grade rests out of use, for good. Its results stay readable."""
    actor.require(Ability.PROPOSE)
    reason = ledger.required_reason(reason)
    run.refresh_from_db()
    if run.is_discarded:
        raise Conflict(_("Run %s is discarded already.") % run.pk, code="discarded_run")
    if run.status != Run.Status.DONE:
        raise Conflict(_("Only a run that is done can be discarded."), code="not_done")
    if run.is_trial:
        raise Refusal(_("A what-if is used nowhere, so it needs no discarding."), code="trial_run")
    run.status = Run.Status.DISCARDED
    run.save(update_fields=["status"])
    before, after = {"status": Run.Status.DONE}, {"status": run.status}
    ledger.record(actions.DISCARDED, run, actor=actor, before=before, after=after, reason=reason)
    events.run_discarded(run, actor, reason)
    return run


def discarding_of(run: Run) -> Event | None:
    """The event that says who discarded a run, when and why."""
    return ledger.about(run).filter(action=actions.DISCARDED.name).last()


def compute(
    version: MethodVersion,
    as_of: date,
    *,
    funds: Iterable[str] | None = None,
    progress: Progress = quietly,
) -> Computed:
    """The records that a run would store. `funds` are main codes."""
    from ratings.runs import snapshot

    check_date(as_of)
    progress(0.05, _("Reading the data"))
    with one_moment():
        seen = Event.objects.aggregate(last=Max("pk"))["last"] or 0
        in_parts = partial(nav_parts.figures, version.text, as_of)
        data = snapshot.build(version.method, as_of, nav_figures=in_parts)
        inputs = engine.measure(version.method, data, as_of)
    progress(0.55, _("Grading"))
    records, classes = engine.evaluate(version.method, inputs), data.classes
    if funds is not None:
        classes = classes[classes["fund"].isin(list(funds))]
    ids = dict(zip(classes["code"].tolist(), classes["id"].tolist(), strict=True))
    return Computed([record for record in records if record["code"] in ids], ids, seen)


def check_date(as_of: date) -> None:
    if not EARLIEST <= as_of <= LATEST:
        years = {"first": EARLIEST.year, "last": LATEST.year}
        raise Refusal(_("The as-of date must be in the years %(first)s to %(last)s.") % years)


def saw_everything(run: Run) -> bool:
    """Whether nothing but other runs has been recorded since this one read the data."""
    later = Event.objects.filter(pk__gt=run.data_seen or 0)
    return not later.exclude(action__startswith="run.").exists()


def latest_data_date() -> date:
    """The day of the latest NAV, or today: what a form offers as the as-of date."""
    navs = Series.objects.filter(kind=Series.Kind.NAV, last_date__lte=clock.today())
    return navs.aggregate(last=Max("last_date"))["last"] or clock.today()


def warnings_for(run: Run) -> list[str]:
    from funds.store import calendar

    found = []
    if run.as_of > clock.business_date(run.requested_at):
        found.append(_("The as-of date had not yet come when this was run."))
    if run.as_of > (end := calendar.refresh()):
        past = _("The trading calendar ends on %s; after that, weekdays count as trading days.")
        found.append(past % end)
    if run.status == Run.Status.DONE and not run.counts["classes"]:
        found.append(_("No fund is rated on this date. Load funds, or choose a later date."))
    if run.status == Run.Status.DONE and run.counts["provisional"]:
        absent = _("The method compares funds with index %s, which is not loaded.")
        found += [absent % code for code in absent_indices(run.version, run.as_of)]
    return found


def absent_indices(version: MethodVersion, as_of: date) -> list[str]:
    """The codes of the indices that the method names and that have no closes."""
    if not (codes := engine.needs(version.method, as_of).index_codes):
        return []
    loaded = Series.objects.filter(kind=Series.Kind.INDEX, code__in=codes, rows__gt=0)
    return sorted(codes - set(loaded.values_list("code", flat=True)))


def outcome(run: Run) -> dict[str, Any]:
    """What the ledger says of a run that is done, and `verify` holds it to."""
    return {
        **_asked(run),
        "counts": run.counts,
        "digest": run.digest,
        "finished_at": run.finished_at,
        **({} if run.engine is None else {"engine": run.engine}),
    }


def _asked(run: Run) -> dict[str, Any]:
    return {"method": run.version, "as_of": run.as_of, "purpose": run.purpose}


def _checked(
    version: MethodVersion,
    as_of: date,
    actor: Actor,
    purpose: str,
    funds: Iterable[str] | None,
    note: str,
) -> Run:
    actor.require(Ability.RUN_METHODS)
    check_date(as_of)
    if version.status != MethodVersion.Status.ACTIVE and purpose != Run.Purpose.TRIAL:
        raise Refusal(_("%s is not active, so it can be run only as a what-if.") % version)
    return Run(
        version=version,
        as_of=as_of,
        purpose=purpose,
        funds=None if funds is None else _main_codes(set(funds)),
        note=canonical.storable(note),
        requested_by=actor.name,
    )


def _main_codes(codes: set[str]) -> list[str]:
    found = dict(bulk.among(ShareClass.objects.values_list("code", "fund__code"), "code", codes))
    respelt = (fund_named(text).code for text in sorted(codes - found.keys()))
    return sorted({*found.values(), *respelt})


def _carry_out(run: Run, actor: Actor, progress: Progress, job: Job | None = None) -> list[Record]:
    computed = compute(run.version, run.as_of, funds=run.funds, progress=progress)
    progress(0.75, _("Storing the results"))
    packed, is_new = storage.pack(computed.records), run.pk is None
    # Results are new rows that nobody sees until the commit, so they need no turn of their own.
    with turns.ahead_of_turn():
        still_open = Run.objects.filter(pk=run.pk, status__in=Run.OPEN)
        if is_new:
            run.save()
        elif not still_open.select_for_update(no_key=True).exists():
            return computed.records
        storage.write(run, packed, computed.class_ids)
        turns.check_constraints()
        with ledger.writing():
            run.status, run.finished_at = Run.Status.DONE, timezone.now()
            run.counts, run.digest, run.engine = packed.counts, packed.digest, engine.VERSION
            run.data_seen = computed.data_seen
            run.save(update_fields=Run.mutable_fields)
            after_bulk_writing()
            ledger.record(
                actions.STORED,
                run,
                actor=actor,
                after=outcome(run),
                reason=run.note,
                seals=[run] if is_new else [],
            )
            events.run_done(run, actor)
            if job:
                jobs.finish(job)
    return computed.records
