"""Whatever is done in whatever order, a grade is what a plain model of the rules calls for."""

from dataclasses import dataclass
from datetime import date, timedelta

from django.core.cache import caches
from django.db import transaction
from django.utils import timezone
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from core import clock
from core.errors import Refusal
from ratings.grades import account, checks, overrides, schedule
from ratings.models import Override
from tests.markets import operator
from tests.ratings.grades.conftest import START
from tests.ratings.grades.helpers import (
    approve,
    approver,
    pending,
    propose,
    publish,
    set_manager_grade,
)

DAY = timedelta(days=1)
grades = st.integers(1, 5)


@dataclass
class Signed:
    pk: int
    grade: int
    first: date
    last: date
    begun: tuple  # its first day, then its place among those approved on that day
    method_then: int
    outrun: bool = False


class Model:
    """The rules of docs/sign-off.md, worked out afresh for each day."""

    def __init__(self):
        self.published, self.managers, self.overrides = [], {}, []

    def method(self, day):
        return next((grade for since, grade in reversed(self.published) if since <= day), 0)

    def manager(self, day):
        return self.managers.get(max((one for one in self.managers if one <= day), default=0), 0)

    def running(self, day):
        return [one for one in self.overrides if one.first <= day <= one.last]

    def override(self, day):
        running = self.running(day)
        left = [
            one
            for place, one in enumerate(running)
            if all(
                one.begun > later.begun and one.grade > later.grade
                for later in running[place + 1 :]
            )
        ]
        return max(left, key=lambda one: one.grade, default=None)

    def called_for(self, day):
        for one in self.running(day):
            one.outrun |= self.method(day) > max(one.grade, one.method_then)
        grade = self.method(day)
        if one := self.override(day):
            grade = max(grade, one.grade) if one.outrun else one.grade
        return grade and max(grade, self.manager(day))


class Grading(RuleBasedStateMachine):
    def __init__(self, firm, runs):
        super().__init__()
        self.firm, self.runs, self.model = firm, runs, Model()
        self.grade, self.signed, self.turn = 0, False, 0
        self.savepoint = transaction.savepoint()
        firm.traveller.move_to(START)
        for cache in caches.all():
            cache.clear()

    @initialize(grade=grades, lasting=grades)
    def begin(self, grade, lasting):
        """With a long override, so that the later ones overlap it."""
        self.publish(grade, 0)
        self.never_below_what_was_signed_off()
        self.override(lasting, 0, 9)

    @rule(grade=grades, delay=st.sampled_from([0, 0, 2]))
    def publish(self, grade, delay):
        day = clock.today() + delay * DAY
        publish(self.runs[grade], **({"effective_at": clock.start_of(day)} if delay else {}))
        self.model.published.append((day, grade))
        self.signed = not delay

    @rule(grade=grades)
    def hold(self, grade):
        publish(self.runs[grade], hold_back=["000001"])

    @rule(grade=grades, delay=st.sampled_from([0, 0, 1, 3]), days=st.sampled_from([0, 2, 9]))
    def override(self, grade, delay, days):
        first, model = clock.today() + delay * DAY, self.model
        try:
            made = propose(self.firm.fund, grade, starts=first, expires=first + days * DAY)
        except Refusal:
            assert grade < model.manager(first)
            return
        assert grade >= model.manager(first)
        assert made.proposal.approvals_needed == 2 or grade >= self.grade
        approve(made.proposal)
        self.turn, self.signed = self.turn + 1, not delay
        begun, method = (first, 0 if delay else self.turn), model.method(clock.today())
        model.overrides.append(Signed(made.pk, grade, first, made.expires, begun, method))

    @precondition(lambda self: self.live())
    @rule(place=st.integers(0, 3))
    def revoke(self, place):
        one = self.live()[place % len(self.live())]
        row = Override.objects.get(pk=one.pk)
        approve(overrides.propose_revocation(row, actor=operator(), reason="示例"))
        self.signed = one is self.model.override(clock.today())
        self.model.overrides.remove(one)

    @rule(grade=grades, delay=st.sampled_from([0, 0, 2]))
    def manager_grades(self, grade, delay):
        day = clock.today() + delay * DAY
        set_manager_grade(self.firm.fund, grade, day)
        self.model.managers[day] = grade

    @precondition(lambda self: self.firm.record.held_since)
    @rule()
    def sign_off_the_fall(self):
        schedule.catch_up(None)
        approve(*pending("fall"))
        self.signed = True
        assert not self.firm.record.held_since

    @rule(days=st.integers(1, 4), with_jobs=st.booleans())
    def time_passes(self, days, with_jobs):
        for _day in range(days):
            before = self.model.override(clock.today())
            self.firm.wait(days=1)
            today, override = clock.today(), self.model.override(clock.today())
            starts = any(since == today for since, _grade in self.model.published)
            self.signed = starts or override not in (None, before)
            if with_jobs:
                schedule.catch_up(None)
            self.never_below_what_was_signed_off()

    @invariant()
    def never_below_what_was_signed_off(self):
        record, called_for = self.firm.record, self.model.called_for(clock.today())
        assert record.grade >= called_for
        assert (record.falls_to if record.held_since else record.grade) == called_for
        assert record.grade >= self.grade or self.signed
        self.grade, self.signed = record.grade, False
        self.firm.wait(seconds=1)

    def live(self):
        return [one for one in self.model.overrides if one.last >= clock.today()]

    def teardown(self):
        try:
            self.time_passes(13, with_jobs=False)  # until all that was planned has happened
            for entry in account.until([self.firm.fund.pk], timezone.now()):
                assert entry.acts, entry
            assert [*checks.check_spans(), *checks.check_rules(), *checks.check_overrides()] == []
        finally:
            transaction.savepoint_rollback(self.savepoint)


def test_no_grade_is_ever_below_what_was_signed_off(firm):
    runs = {grade: firm.run(grade) for grade in range(1, 6)}
    approver(1), approver(2)
    few = settings(max_examples=10, stateful_step_count=12, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Grading(firm, runs), settings=few)
