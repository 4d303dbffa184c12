from datetime import UTC, date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ratings.grades import rules
from ratings.grades.rules import State
from ratings.models.grades import GradeRecord, lapsed_before

DAY = date(2026, 3, 2)


def event(word, state, at):
    kind, grade = word[0], int(word[1:] or 0) or None
    signed = {"at": at, "signed_at": at}
    run = {"grade": grade, "run_id": 1, "rated_on": DAY}
    override = {"override_id": 1}
    return {
        "P": rules.Published(**signed, **run, publication_id=1),
        "N": rules.Renewed(at=at, **run),
        "O": rules.OverrideStarted(
            **signed, **override, grade=grade, replaced=state.computed, approved_on=DAY
        ),
        "E": rules.OverrideExpired(at=at, **override),
        "X": rules.OverrideRevoked(**signed, **override),
        "M": rules.ManagerGraded(at=at, grade=grade),
        "F": rules.FallApproved(**signed),
    }[kind]


def play(story):
    """P published, N renewed, O overridden, E expired, X revoked, M manager, F fall approved."""
    state, at = State(), datetime(2026, 3, 2, tzinfo=UTC)
    for word in story:
        at += timedelta(hours=1)
        happened = event(word, state, at)
        before, state = state, rules.after(state, happened)
        yield before, happened, state


STORIES = {
    "an override outlives a re-run": ("P2 O3 P2", 3, "override"),
    "a lowering override outlives the grade it replaced": ("P4 O3 P4", 3, "override"),
    "a rise that only reaches the override changes nothing": ("P2 O4 P4", 4, "override"),
    "a rise above a raising override applies": ("P2 O3 P4", 4, "method"),
    "a rise above a lowering override and what it replaced applies": ("P4 O2 P5", 5, "method"),
    "a grade above the override but not what it replaced does not": ("P4 O2 P3", 2, "override"),
    "an outrun override no longer holds a grade down": ("P4 O2 P5 P4", 4, "method"),
    "an outrun override still holds a grade up": ("P2 O3 P4 P1", 3, "override"),
    "an override grades what the method cannot": ("O3", 3, "override"),
    "a first published grade above it applies": ("O3 P4", 4, "method"),
    "a manager's grade alone is no grade": ("M3", None, ""),
    "a first grade is raised to the manager's": ("M3 P2", 3, "manager"),
    "a higher manager's grade applies at once": ("P2 M4", 4, "manager"),
    "it applies over an override too": ("P4 O2 M3", 3, "manager"),
    "an equal manager's grade is not the source": ("P3 M3", 3, "method"),
    "a lower manager's grade lowers nothing": ("P2 M4 M3", 4, "manager"),
    "nor does its removal": ("P2 M4 M", 4, "manager"),
    "nor a renewal after it": ("P2 M4 M3 N2", 4, "manager"),
    "until the fall is signed off": ("P2 M4 M3 F", 3, "manager"),
    "an override's end lowers nothing": ("P2 O4 E", 4, "override"),
    "nor takes the only grade away": ("O4 E", 4, "override"),
    "until that is signed off": ("O4 E F", None, ""),
    "an override's end raises at once": ("P4 O2 E", 4, "method"),
    "a revocation is itself a sign-off": ("P2 O4 X", 2, "method"),
    "a renewal changes no grade": ("P2 N4", 2, "method"),
    "nor gives a first one": ("N4", None, ""),
}


@pytest.mark.parametrize(("story", "grade", "source"), STORIES.values(), ids=STORIES)
def test_the_grade_in_force(story, grade, source):
    *_, (_, _, state) = play(story.split())
    assert (state.grade, state.source) == (grade, source)


def test_a_sign_off_does_not_cover_a_fall_that_arose_after_it():
    *_, (_, last, state) = play(["P2", "M4", "M1"])
    later = {"at": last.at + timedelta(1), "grade": 2, "run_id": 2, "rated_on": DAY}
    unseen = rules.Published(**later, publication_id=2, signed_at=last.at - timedelta(minutes=1))
    seen = rules.Published(**later, publication_id=2, signed_at=last.at + timedelta(minutes=1))
    assert (rules.after(state, unseen).grade, rules.after(state, seen).grade) == (4, 2)


WORDS = [kind + grade for kind in "PNOM" for grade in "12345"] + list("EXMF") * 2


@given(st.lists(st.sampled_from(WORDS), max_size=30))
def test_no_story_goes_below_the_manager_or_falls_without_sign_off(story):
    for before, happened, state in play(story):
        assert state.grade is None or state.grade >= (state.manager_grade or 0)
        assert (state.grade or 0) >= (before.grade or 0) or happened.signed_at
        assert state.grade or not (state.computed or state.override_grade)


@pytest.mark.parametrize("reviewed", [date(2023, 2, 28), date(2024, 2, 29), date(2025, 6, 30)])
def test_sql_and_python_agree_on_the_day_a_grade_lapses(reviewed):
    record = GradeRecord(reviewed_on=reviewed)
    for days in range(362, 370):
        day = reviewed + timedelta(days)
        assert record.is_overdue(day) == (reviewed < lapsed_before(day))
