"""The category that each share class had in a run, which may not be the one it has today."""

from collections import defaultdict

from django.db.models import Case, CharField, F, QuerySet, Value, When

from funds import bulk
from funds.categories import Category
from ratings.models.runs import Record, Result, Run
from ratings.runs import storage

TODAY = "share_class__fund__category"


def of(record: Record) -> str:
    return record["inputs"].get("category") or ""


def title_of(record: Record) -> str:
    return str(dict(Category.choices).get(of(record), ""))


def with_category(results: QuerySet[Result], run: Run) -> QuerySet[Result]:
    """The run's results, with a `category` to filter and sort by."""
    then = (
        storage.remembered(
            "categories", [run], lambda: {one["code"]: of(one) for one in storage.records(run)}
        )
        if run.has_results
        else {}
    )
    changed = defaultdict(list)
    for code, today in run.results.values_list("code", TODAY):
        if code in then and then[code] != (today or ""):
            changed[then[code]].append(code)
    cases = [When(code__in=bulk.listed(codes), then=Value(was)) for was, codes in changed.items()]
    return results.alias(category=Case(*cases, default=F(TODAY), output_field=CharField()))
