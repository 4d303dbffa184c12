"""The doubts that touch a rating, as they stood on its date."""

from datetime import date
from itertools import groupby
from operator import itemgetter

import pandas as pd
from django.utils import translation

from funds.models import Doubt, Series
from funds.quality import stale, wording
from funds.store import calendar

OF_A_KIND = 6  # the latest for a class; the data-quality page has them all


def cautions(since: date, as_of: date) -> pd.DataFrame:
    """`code`, `zh`, `en` and `date` of each doubt about NAV after `since`, up to `as_of`."""
    calendar.refresh()
    doubts = Doubt.objects.filter(series__kind=Series.Kind.NAV).exclude(kind=Doubt.Kind.STALE)
    seen = doubts.filter(date__gt=since, date__lte=as_of)
    found = list(seen.values_list("series__code", "date", "kind", "since", "size"))
    # From inside a gap, NAV has simply stopped.
    open_gaps = doubts.filter(
        kind=Doubt.Kind.GAP, since__lt=stale.stale_before(as_of), date__gt=as_of
    )
    for code, last in [
        *open_gaps.values_list("series__code", "since"),
        *stale.stopped(as_of).values_list("code", "last_date"),
    ]:
        if last:
            found.append((code, as_of, Doubt.Kind.STALE.value, last, 0))
    found.sort(key=itemgetter(0, 2, 1))
    found = [row for _, alike in groupby(found, itemgetter(0, 2)) for row in [*alike][-OF_A_KIND:]]
    frame = pd.DataFrame([row[:2] for row in found], columns=["code", "date"])
    for column, language in (("zh", "zh-hans"), ("en", "en")):
        with translation.override(language):
            templates = wording.templates()
        frame[column] = [
            wording.fill(templates[kind], first, day, size) for _, day, kind, first, size in found
        ]
    return frame
