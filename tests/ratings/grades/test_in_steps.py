"""Work on a whole market is prepared while sales go on, and takes effect in short steps."""

from datetime import timedelta
from functools import partial

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from audit import ledger, signoff
from audit.models import Event, Proposal
from audit.verification.run import verify
from core import clock, jobs, turns
from core.actor import Actor
from core.models import Job
from funds.models import ShareClass
from ratings.grades import consequences, publishing, reading, schedule
from ratings.grades.alike import Groups
from ratings.models import GradeRecord, Override, Publication, Result, Run
from ratings.runs import services, storage
from tests.crashing import crashes, undone
from tests.markets import load_rows, operator
from tests.ratings.grades.helpers import (
    approve,
    approver,
    pending,
    publish,
    set_grade,
    set_manager_grade,
)

OWN = ("share_class", "starts_at", "ends_at", "stage", "cause", "previous", "grade", "source")
MORE = ("since", "computed", "run", "override", "manager_grade", "held_since", "falls_to")


def market(grades):
    """Funds 000001 and on, which the method will give these grades."""
    usual = {"category": "bond_pure", "inception": "2015-01-05"}
    rows = [
        {"code": f"{n:06}", "name": f"示例{n}号", "scope_complexity": grade} | usual
        for n, grade in enumerate(grades, 1)
    ]
    load_rows("funds", rows, replace=True)
    return list(ShareClass.objects.order_by("code"))


def submit(run):
    return publishing.submit(run, actor=operator(), reason="示例")


def history():
    return list(GradeRecord.objects.order_by("share_class", "pk").values_list(*OWN, *MORE))


def footprint():
    tables = Event, GradeRecord, Publication, Result, Proposal
    return [model.objects.count() for model in tables], history(), pending("publication")


def test_classes_published_in_groups_fare_as_they_would_one_by_one(firm, monkeypatch):
    classes, soon = market([3] * 12), clock.today() + timedelta(days=9)
    firm.publish()
    set_manager_grade(classes[0], 4)
    set_manager_grade(classes[1], 4)
    set_manager_grade(classes[2], 5, soon)
    set_manager_grade(classes[3], 5, soon)
    set_grade(classes[4], 4, days=20)
    set_grade(classes[5], 4, starts=soon)
    market([2] * 8 + [4] * 6)
    firm.publish(effective_at=firm.wait(days=1) + timedelta(days=3), hold_back=["000012"])
    market([2] * 10 + [5] * 4)
    proposal = submit(firm.run())
    assert 4 < len(publishing.prepare(proposal).members) < 12

    for options in ({"hold_back": ["000007"]}, {"effective_at": clock.start_of(soon)}):
        with undone():
            approve(Proposal.objects.get(pk=proposal.pk), **options)
            grouped = history()
            assert verify([]).faults == []
        with undone(), monkeypatch.context() as patch:
            everyone = Groups.of_one_each(ShareClass.objects.values_list("pk", flat=True))
            patch.setattr(publishing, "prepare", lambda proposal, groups=everyone: groups)
            approve(Proposal.objects.get(pk=proposal.pk), **options)
            assert history() == grouped


def test_what_changes_while_a_publication_is_prepared_counts(transactional_db, firm, monkeypatch):
    classes, prepare, held_turn = market([2, 2, 2]), publishing.prepare, []

    def prepare_slowly(proposal):
        groups = prepare(proposal)
        held_turn.append(connection.in_atomic_block)
        if len(held_turn) == 1:
            set_manager_grade(classes[2], 4)
        firm.wait(seconds=5)
        return groups

    monkeypatch.setattr(publishing, "prepare", prepare_slowly)
    firm.publish()
    assert held_turn == [False, False]
    found = [reading.grade_in_force(one) for one in classes]
    assert [one.grade for one in found] == [2, 2, 4]
    assert {(one.starts_at, one.recorded_at) for one in found} == {(timezone.now(),) * 2}
    assert verify([]).faults == []


def test_work_that_is_always_outdated_is_at_last_prepared_within_the_turn(transactional_db):
    tries = []

    def prepare():
        tries.append(connection.in_atomic_block)
        return len(tries)

    with ledger.writing_prepared(prepare, lambda: len(tries)) as prepared:
        assert (tries, prepared) == ([False, False, False, True], 4)


def test_a_larger_market_takes_no_more_statements(firm):
    def statements(size):
        with undone():
            market([2, 3] * size)
            proposal, actor = submit(firm.run()), approver()
            with CaptureQueriesContext(connection) as made:
                signoff.approve(proposal, actor=actor, reason="同意")
            return len(made)

    assert statements(2) == statements(30)


def test_a_publication_cut_off_at_any_write_leaves_nothing(firm):
    market([2, 2, 3])
    firm.publish()
    market([4, 4, 3])
    proposal, actor = submit(firm.run()), approver()
    before = footprint()

    def work():
        signoff.approve(Proposal.objects.get(pk=proposal.pk), actor=actor, reason="同意")

    for _point in crashes(work):
        assert footprint() == before
    work()
    assert (firm.grade(), verify([]).faults) == (4, [])


def test_a_run_cut_off_at_any_write_is_stored_whole_and_once(firm):
    market([2, 3])
    run = services.request_run("by-terms", clock.today(), actor=operator())
    for _point in crashes(partial(jobs.run, run.job_id)):
        assert (Result.objects.count(), ledger.about(run).count()) in [(0, 1), (2, 2)]
        jobs.run(run.job_id)
        assert (Result.objects.count(), ledger.about(run).count()) == (2, 2)


def test_on_postgresql_results_are_written_before_the_turn(transactional_db, firm, monkeypatch):
    seen, write, take = [], storage.write, turns.take
    monkeypatch.setattr(storage, "write", lambda *a: (seen.append("results"), write(*a)))
    monkeypatch.setattr(turns, "take", lambda: (seen.append("turn"), take()))
    assert firm.run().results.count() == 1
    assert seen[0] == ("turn" if connection.vendor == "sqlite" else "results")


@pytest.fixture
def renewal(firm, monkeypatch):
    """The job of a scheduled run that is large, in which two grades stay and one rises."""
    monkeypatch.setattr(schedule, "RENEWED_AT_ONCE", 2)
    market([2, 2, 3])
    firm.publish()
    firm.wait(days=30)
    market([2, 2, 4])
    firm.run(purpose=Run.Purpose.SCHEDULED)
    return Job.objects.get(kind=schedule.RENEWAL_JOB)


def test_a_large_run_renews_and_submits_once_wherever_it_is_cut_off(renewal):
    renewed = GradeRecord.objects.filter(cause="renewed")
    for _point in crashes(partial(jobs.run, renewal.pk)):
        assert renewed.count() in (0, 2)
        jobs.run(renewal.pk)
        assert (renewed.count(), Proposal.objects.count()) == (2, 2)
        assert pending("publication")[0].payload["raised"] == 1


def test_a_large_run_that_was_discarded_meanwhile_renews_nothing(renewal):
    services.discard(Run.objects.latest("pk"), actor=operator(), reason="示例")
    before = footprint()
    jobs.run(renewal.pk)
    assert (footprint(), Job.objects.get(pk=renewal.pk).status) == (before, "done")


def test_a_large_run_that_was_published_meanwhile_is_not_submitted_again(renewal):
    publish(Run.objects.latest("pk"))
    before = footprint()
    jobs.run(renewal.pk)
    assert footprint() == before


def test_overrides_that_end_together_are_dealt_with_in_steps_and_once(firm, monkeypatch):
    monkeypatch.setattr(consequences, "A_STEP", 1)
    classes = market([2, 2])
    firm.publish()
    for one in classes:
        set_grade(one, 4, days=5)
    firm.wait(days=7)
    job = jobs.enqueue("ratings.catch_up", actor=Actor.scheduler())
    stages = set()
    for _point in crashes(partial(jobs.run, job.pk)):
        expired = Override.objects.filter(status="expired").count()
        assert len(pending("fall")) == expired
        stages.add(expired)
        jobs.run(job.pk)
        assert [one.subject for one in pending("fall")] == classes
    assert stages == {0, 1, 2}
