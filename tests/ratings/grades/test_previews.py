"""A preview is remembered, and must follow every change of what it was made against."""

from datetime import timedelta

import time_machine
from django.utils import timezone

from ratings.grades import publishing
from tests.markets import operator
from tests.ratings.grades.helpers import publish, set_manager_grade


def foreseen(run):
    return [(before.grade, after.grade) for before, after in publishing.preview(run).groups]


def test_a_preview_follows_a_managers_grade_and_a_publication(firm):
    run = firm.run(2)
    assert foreseen(run) == [(None, 2)]
    set_manager_grade(run.results.get().share_class, 3)
    assert [after for _before, after in foreseen(run)] == [3]
    firm.publish(4)
    assert foreseen(run) == [(4, 3)]


def test_a_planned_change_that_starts_with_no_write_changes_a_preview_and_makes_it_stale(firm):
    firm.publish(2)
    later = timezone.now() + timedelta(days=2)
    publish(firm.run(4), effective_at=later)
    run = firm.run(3)
    proposal = publishing.submit(run, actor=operator(), reason="定期评级")
    assert (foreseen(run), publishing.is_stale(proposal)) == ([(2, 3)], False)
    with time_machine.travel(later + timedelta(seconds=1)):
        assert (foreseen(run), publishing.is_stale(proposal)) == ([(4, 3)], True)
