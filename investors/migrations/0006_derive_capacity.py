"""Fills the new columns for the investors who are already stored."""

from typing import Any

from django.db import migrations
from django.db.models import Q

from core import clock
from investors.rules import capacity, identity, refs

AT_ONCE = 5000


def derive(apps: Any, editor: Any) -> None:
    investors = apps.get_model("investors", "Investor").unscoped.using(editor.connection.alias)
    columns = investors.order_by("pk").values_list("pk", "ref", "kind", "birth_date", "id_number")
    today, last = clock.today(), 0
    while rows := list(columns.filter(pk__gt=last)[:AT_ONCE]):
        last, changes = rows[-1][0], []
        for pk, ref, kind, birth_date, id_number in rows:
            inside = identity.read(id_number, today).birth_date if kind == "person" else None
            of_age = capacity.begins_on((birth_date, inside), self_supporting=False)
            until = of_age if of_age and of_age > today else None
            likeness = None if (like := refs.likeness(ref)) == ref else like
            if until or likeness:
                changes.append((until, likeness, pk))
        with editor.connection.cursor() as cursor:
            cursor.executemany(
                "UPDATE investors_investor SET minor_until = %s, ref_likeness = %s WHERE id = %s",
                changes,
            )

    lowest = investors.filter(Q(lowest_category=True) | Q(assessment__lowest_category=True))
    rows = lowest.select_related("assessment").prefetch_related("assessment__questionnaire")
    lacking = [one.pk for one in rows.iterator(AT_ONCE) if not _only_averse(one.assessment)]
    for start in range(0, len(lacking), 500):
        investors.filter(pk__in=lacking[start : start + 500]).update(lacks_capacity=True)


def _only_averse(assessment: Any) -> bool:
    """Whether the answers show full capacity, and so the lowest category for another cause."""
    if not (assessment and assessment.lowest_category and assessment.questionnaire):
        return False
    return not any(
        option.get("lowest") and option["id"] == assessment.answers[question["id"]]
        for question in assessment.questionnaire.content["questions"]
        if question["topic"] == "capacity"
        for option in question["options"]
    )


class Migration(migrations.Migration):
    dependencies = [("investors", "0005_capacity_and_later_answers")]
    operations = [migrations.RunPython(derive, migrations.RunPython.noop)]
