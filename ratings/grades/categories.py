"""The category that a fund had on a past day, as far as the changes of its terms tell."""

from collections import defaultdict
from datetime import date, datetime

from django.db.models import Case, CharField, F, QuerySet, Value, When

from funds import bulk
from funds.models import TermChange


def with_category(records: QuerySet, day: date, known_at: datetime | None = None) -> QuerySet:
    """Grade records, each with that day's `category`. A change with no effective date is a
    correction: it holds for the past too, once it is known."""
    changes = TermChange.objects.filter(term="category").values_list("fund", "before")
    then = {}
    if known_at:
        then = dict(changes.filter(recorded_at__gt=known_at).order_by("-pk"))
        changes = changes.filter(recorded_at__lte=known_at)
    then |= dict(changes.filter(effective__gt=day).order_by("-effective", "-pk"))
    funds = defaultdict(list)
    for fund, category in then.items():
        funds[category or ""].append(fund)
    cases = [
        When(share_class__fund__in=bulk.listed(ids), then=Value(category))
        for category, ids in funds.items()
    ]
    today = F("share_class__fund__category")
    return records.annotate(category=Case(*cases, default=today, output_field=CharField()))
