"""Finding events by the words in their subject or reason."""

from django.apps import apps
from django.db.models import Q, QuerySet

from audit import lookups, reasons
from audit.models import Event
from core import counts
from core.queries import containing
from core.web.lists import MOST_WORDS


def search(events: QuerySet, text: str) -> QuerySet:
    """Those that have each word.

    Nearly all events are about `lookups.numbered_subjects`, and say no more than "match 71". They
    are found by their whole number, through an index, so only the others have to be read.
    """
    words, worded = text.split()[:MOST_WORDS], Q()
    for word in words:
        said = containing("reason", word) | Q(reason__in=reasons.saying(word))
        worded &= containing("subject_label", word) | said
    numbers = {word.removeprefix("#") for word in words if word.removeprefix("#").isdecimal()}
    names = [word.lower() for word in words if word.removeprefix("#") not in numbers]
    kinds = [
        kind
        for kind in lookups.numbered_subjects
        if all(name in kind.partition(".")[2] for name in names)
    ]
    whole_kinds = [] if numbers else kinds  # such as "match"
    if whole_kinds and counts.many(Event.objects.filter(subject_type__in=whole_kinds)):
        return events.filter(worded)
    others = {"", *(model._meta.label_lower for model in apps.get_models())}
    found = worded & Q(
        subject_type__in=sorted([*(others - lookups.numbered_subjects), *whole_kinds])
    )
    if len(numbers) == 1:
        found |= Q(subject_type__in=sorted(kinds), subject_id=numbers.pop())
    return events.filter(found)
