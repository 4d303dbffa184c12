"""What happens by itself: runs when due or called for, renewals, and escalation.

Nothing runs by itself until the firm has chosen a method, by publishing its first run.
"""

from collections.abc import Iterable
from datetime import date, timedelta

from django.db.models import F, Max, Q

from audit import ledger, signoff
from audit.models import Event, Proposal
from core import clock, jobs
from core.actor import Actor
from core.models import Job
from funds import bulk
from funds.actions import OF_OUTSIDE_GRADES
from funds.models import ShareClass, Violation
from ratings.catalogue import versions
from ratings.grades import actions, consequences, history, planning, publishing, reading, reviews
from ratings.grades.alike import Groups
from ratings.grades.rules import Renewed, State
from ratings.models import GradeRecord, Publication, Result, Review, Run
from ratings.runs import services as runs

REVIEW_JOB, RENEWAL_JOB = "ratings.review", "ratings.renew"
RENEWED_AT_ONCE = 2000  # share classes, in the transaction that stores their run
LONGEST_GAP_MONTHS = 11  # leaves a yearly method a month for sign-off
NOTICE = timedelta(days=14)
AUTOMATIC = (Run.Purpose.SCHEDULED, Run.Purpose.NEW_FUND, Run.Purpose.REVIEW)
FRUITLESS = (Run.Status.FAILED, Run.Status.DISCARDED)  # such a run is made again the next day


def next_run_due() -> date | None:
    """Counted from the official method's last whole-market run, published or scheduled."""
    publication = reading.last_publication()
    if publication is None:
        return None
    method_id = publication.run.version.method_id
    market = Run.objects.filter(version__method_id=method_id, funds__isnull=True)
    scheduled = market.filter(purpose=Run.Purpose.SCHEDULED).exclude(status__in=FRUITLESS)
    published = market.filter(pk__in=Publication.objects.values("run"))
    last = (scheduled | published).aggregate(last=Max("as_of"))["last"]
    months = min(versions.active_version(method_id).method.schedule.months, LONGEST_GAP_MONTHS)
    # Whoever publishes an old run has that day to publish a newer one.
    earliest = clock.business_date(publication.approved_at) + timedelta(days=1)
    due = clock.add_months(last, months) if last else earliest
    return earliest if due < earliest and publication.run.funds is None else due


@ledger.writing()
def run_if_due() -> Run | None:
    """However many runs were missed, one is made, as of today. One that fails is tried daily."""
    due, method_id, today = next_run_due(), reading.official_method(), clock.today()
    if due is None or method_id is None or today < due:
        return None
    return runs.request_run(
        method_id,
        today,
        actor=Actor.scheduler(),
        purpose=Run.Purpose.SCHEDULED,
        key=f"scheduled:{method_id}:{today}",
    )


def call_for_review(class_ids: Iterable[int], cause: str, actor: Actor) -> None:
    if not (Publication.objects.exists() or GradeRecord.objects.exists()):
        return
    living = ShareClass.objects.filter(reviews.not_terminated("")).values_list("pk", flat=True)
    wanted = list(bulk.among(living, "pk", class_ids))
    if not wanted:
        return
    reviews.open_for(wanted, cause, actor=actor)
    overridden = [pk for pk, state in reading.states(wanted).items() if state.override_id]
    reviews.open_for(overridden, Review.Cause.OVERRIDE, actor=actor)
    jobs.enqueue(REVIEW_JOB, actor=Actor.scheduler())


def on_terms_changed(funds: Iterable[int], actor: Actor) -> None:
    classes = ShareClass.objects.values_list("pk", flat=True)
    call_for_review(bulk.among(classes, "fund", funds), Review.Cause.TERMS, actor)


def on_violations(violation_ids: Iterable[int], actor: Actor) -> None:
    rows = list(bulk.among(Violation.objects.values_list("fund", "company"), "pk", violation_ids))
    classes = ShareClass.objects.values_list("pk", flat=True)
    concerned = {
        *bulk.among(classes, "fund", {fund for fund, _company in rows if fund}),
        *bulk.among(classes, "fund__company", {company for _fund, company in rows if company}),
    }
    call_for_review(concerned, Review.Cause.VIOLATION, actor)


@ledger.writing()
def on_manager_grades(class_ids: Iterable[int], actor: Actor) -> None:
    """The edit's own event has just been written, with the reason that was typed."""
    edits = Event.objects.filter(action__in=OF_OUTSIDE_GRADES).order_by("pk")
    reason = edits.values_list("reason", flat=True).last() or actions.MANAGER_CHANGED
    history.record(dict.fromkeys(class_ids), history.present(), actor=actor, reason=reason)


@ledger.writing()
def run_reviews(job: Job) -> None:
    """One run for all the reviews that have none, or whose run failed or came before launch."""
    method_id, today = reading.official_method(), clock.today()
    inception = "share_class__fund__inception"
    launched = Q(**{f"{inception}__gt": F("run__as_of"), f"{inception}__lte": today})
    again = Q(run__as_of__lt=today) & (Q(run__status__in=FRUITLESS) | launched)
    waiting = reviews.still_open().filter(Q(run=None) | again, cause__in=Review.CALL_FOR_A_RUN)
    rows = list(waiting.values_list("share_class__code", "cause"))
    if method_id is None or not rows:
        return
    only_new = all(cause == Review.Cause.NEW for _code, cause in rows)
    run = runs.request_run(
        method_id,
        today,
        actor=Actor.scheduler(),
        purpose=Run.Purpose.NEW_FUND if only_new else Run.Purpose.REVIEW,
        funds=[code for code, _cause in rows],
    )
    waiting.update(run=run)


def on_run_done(run: Run, actor: Actor) -> None:
    """An automatic run renews what is unchanged, and submits the rest."""
    if not _renews(run):
        return
    if run.counts["classes"] > RENEWED_AT_ONCE:
        jobs.enqueue(RENEWAL_JOB, actor=Actor.scheduler(), run=run.pk)
    else:
        _follow_up(run)


def follow_up(job: Job, run: int) -> None:
    """Of a large run, in two steps. Either, once done, does nothing a second time."""
    _follow_up(Run.objects.get(pk=run))


def _renews(run: Run) -> bool:
    automatic = run.purpose in AUTOMATIC and run.as_of <= clock.today()
    if not automatic or run.version.method_id != reading.official_method():
        return False
    return Run.objects.filter(pk=run.pk, status=Run.Status.DONE).exists()


def _follow_up(run: Run) -> None:
    def prepare() -> Groups:
        return Groups.graded_in(run, history.present())

    with ledger.writing_prepared(prepare, publishing.edition) as groups:
        if _renews(run):
            _renew(run, groups)
    with publishing.submitting(run):
        if _renews(run):
            _replace_own_proposals(run)


def _renew(run: Run, groups: Groups) -> None:
    now, scheduler = history.present(), Actor.scheduler()
    grades = planning.graded_in(run, groups.leaders)
    renewals = {
        pk: Renewed(at=now, grade=grades[pk], run_id=run.pk, rated_on=run.as_of)
        for pk, state in reading.states(grades, now).items()
        if state.computed == grades[pk] and not _rests_on_later(state, run)
    }
    history.record(renewals, now, actor=scheduler, reason=actions.RENEWED_BY % run, groups=groups)
    reviews.settle(groups.led_by(renewals), publishing.SETTLED_BY_A_GRADE, actor=scheduler, by=run)
    publishing.raise_unrated(run, scheduler)


def _rests_on_later(state: State, run: Run) -> bool:
    return state.rated_on == run.as_of and (state.run_id or 0) > run.pk


def _replace_own_proposals(run: Run) -> None:
    for proposal in _own_proposals():
        other = proposal.subject
        covered = run.funds is None or set(run.funds) >= set(other.funds or [None])
        if covered and other != run and other.finished_at <= run.finished_at:
            signoff.supersede(proposal, actor=Actor.scheduler(), reason=actions.RUN_REPLACED)
    if not signoff.about(run).exists():
        _submit_changes(run)


def catch_up(job: Job) -> None:
    """Announce the changes whose time has come. The grades themselves did not wait for this."""
    planned = GradeRecord.objects.filter(stage=GradeRecord.Stage.PLANNED)
    if planned.filter(starts_at__lte=history.present()).exists():
        consequences.announce_in_steps(history.present, Actor.scheduler())


def keep_schedule(job: Job) -> None:
    run_if_due()
    run_reviews(job)
    _plan_overlaps()
    for proposal in _own_proposals():
        _resubmit_if_stale(proposal)
    escalate()


def escalate() -> None:
    """Hurry the pending proposals that would review a grade which is about to lapse."""
    lapsing = reviews.overdue(clock.today() + NOTICE).values("share_class")
    pending = Proposal.objects.filter(status=Proposal.Status.PENDING, escalated_at=None)
    for proposal in pending.filter(kind__in=[actions.PUBLISH, actions.SET, actions.FALL]):
        if proposal.kind == actions.PUBLISH:
            urgent = Result.objects.filter(
                run=int(proposal.subject_id), share_class__in=lapsing
            ).exists()
        else:
            urgent = lapsing.filter(share_class__code__in=proposal.concerns["funds"]).exists()
        if urgent:
            reason = actions.LAPSING % NOTICE.days
            signoff.escalate(proposal, actor=Actor.scheduler(), reason=reason)


@ledger.writing()
def _plan_overlaps() -> None:
    """The first release planned no resumption. Where the plan is right, this writes nothing."""
    now = history.present()
    several = [pk for pk, periods in planning.approved_periods(now).items() if len(periods) > 1]
    if several:
        history.record(dict.fromkeys(several), now, actor=Actor.scheduler(), reason=actions.RESUMES)


def _own_proposals() -> list[Proposal]:
    pending = Proposal.objects.filter(kind=actions.PUBLISH, status=Proposal.Status.PENDING)
    return list(pending.filter(proposer_name=Actor.scheduler().name))


def _resubmit_if_stale(proposal: Proposal) -> None:
    with publishing.submitting(proposal.subject):
        proposal.refresh_from_db()
        if proposal.is_pending and publishing.is_stale(proposal):
            signoff.supersede(proposal, actor=Actor.scheduler(), reason=actions.GRADE_CHANGED)
            if proposal.payload["method"] == reading.official_method():
                _submit_changes(proposal.subject)


def _submit_changes(run: Run) -> None:
    if publishing.preview(run).groups:
        publishing.submit(run, actor=Actor.scheduler(), reason=actions.RUN_FOUND_CHANGES)
