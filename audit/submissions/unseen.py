"""Finding the events that a form has not seen, and that its own events would overrule."""

from collections.abc import Iterator, Sequence
from itertools import islice

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _

from audit.changes import in_brief, subject_of
from audit.models import Event
from core.errors import Conflict
from core.templatetags.workbench import when

NAMED = 8
FIRST_EVENTS = 10  # a form's own deed is among them; the rest follow from it


class Stale(Conflict):
    """Says who changed what since the form was opened."""

    code = "stale"

    def __init__(self, events: Sequence[Event]) -> None:
        lines = [
            _("Nothing was saved, because of what happened after this form was opened:"),
            *map(_line, events[:NAMED]),
            *["…"] * (len(events) > NAMED),
            _("Look at the form again. If it is still what you want, send it once more."),
        ]
        super().__init__("\n".join(lines))


def overruled(seen: int, start: int) -> list[Event]:
    """A few of the events after `seen` that clash with the writer's own, those after `start`."""
    if seen >= start:
        return []
    own = Event.objects.filter(pk__gt=start).defer("seals_json").order_by("pk")
    unseen = Event.objects.filter(pk__gt=seen, pk__lte=start).defer("seals_json").order_by("-pk")
    found = {*islice(_overwritten(own, unseen), NAMED + 1), *_done_before(own, unseen)}
    return sorted(found, key=lambda event: event.pk)


def _overwritten(own: QuerySet[Event], unseen: QuerySet[Event]) -> Iterator[Event]:
    """The same values of the same record. A sign-in, or a load of other columns, is no clash."""
    same = unseen.filter(subject_type=OuterRef("subject_type"), subject_id=OuterRef("subject_id"))
    for mine in own.exclude(subject_id="").filter(Exists(same)):
        for other in unseen.filter(subject_type=mine.subject_type, subject_id=mine.subject_id):
            my_names, its_names = _names(mine), _names(other)
            if my_names & its_names if my_names and its_names else mine.action == other.action:
                yield other


def _done_before(own: QuerySet[Event], unseen: QuerySet[Event]) -> Iterator[Event]:
    """The same deed, where each makes a record of its own: an edit of a profile, or a proposal."""
    for mine in own[:FIRST_EVENTS]:
        alike = unseen.filter(action=mine.action)
        if mine.subject_id:
            alike = alike.exclude(subject_type=mine.subject_type, subject_id=mine.subject_id)
        if investor := _key(mine, "investor:"):
            yield from alike.filter(index__key=investor)[:NAMED]  # alone, or as one of a file's
        elif (fund := _key(mine, "fund:")) and not mine.before:
            yield from alike.filter(index__key=fund, keys_json=mine.keys_json)[:NAMED]


def _key(event: Event, kind: str) -> str | None:
    return next((key for key in event.keys if key.startswith(kind)), None)


def _names(event: Event) -> set[str]:
    return {name for side in (event.before, event.after) if isinstance(side, dict) for name in side}


def _line(event: Event) -> str:
    parts = [when(event.at), event.actor_name, event.title]
    if not _key(event, "investor:"):  # those hold ids and digests
        parts += [subject_of(event), in_brief(event, 200), event.reason[:200]]
    return " · ".join(filter(None, parts))
