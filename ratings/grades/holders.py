"""How many holders a change of grades would leave mismatched, for whoever decides on it."""

from core import counts
from ratings.grades import events, publishing
from ratings.models import Run


def of_run(run: Run) -> counts.Counted:
    return counts.counted(_after_publishing, run.pk, slow=any(events.many_holdings(None)))


def of_class(class_id: int, grade: int | None) -> counts.Counted:
    if not grade:
        return counts.Counted(0)
    return counts.counted(_at_grade, class_id, grade, slow=any(events.many_holdings(class_id)))


@counts.counter
def _after_publishing(run: int) -> int:
    changed = {
        pk: after.grade
        for (before, after), ids in publishing.preview(Run.objects.get(pk=run)).groups.items()
        if after.grade and after.grade != before.grade
        for pk in ids
    }
    return sum(events.mismatched_holders(changed))


@counts.counter
def _at_grade(class_id: int, grade: int) -> int:
    return sum(events.mismatched_holders({class_id: grade}))
