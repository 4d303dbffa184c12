"""How many holders a change of grades would leave mismatched, for whoever decides on it."""

from core import counts
from ratings.grades import events, publishing
from ratings.models import Run


def of_run(run: Run) -> counts.Counted:
    return counts.counted(_after_publishing, run.pk, slow=any(events.many_holdings(None)))


def of_class(class_id: int, grade: int | None) -> counts.Counted:
    return of_classes({class_id: grade})


def of_classes(grades: dict[int, int | None]) -> counts.Counted:
    pairs = [part for pair in sorted(grades.items()) if pair[1] for part in pair]
    if not pairs:
        return counts.Counted(0)
    slow = any(any(events.many_holdings(class_id)) for class_id in pairs[::2])
    return counts.counted(_at_grade, *pairs, slow=slow)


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
def _at_grade(*pairs: int) -> int:
    """Each class's id is followed by its grade."""
    return sum(events.mismatched_holders(dict(zip(pairs[::2], pairs[1::2], strict=True))))
