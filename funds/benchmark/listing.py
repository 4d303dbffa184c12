"""Keep the list of indices in step with the benchmarks of the stored funds."""

from collections import Counter

from django.db.models import Count

from funds import bulk
from funds.benchmark.parts import Part, read
from funds.models import BenchmarkIndex, Fund

_FOLLOWING = ("name", "funds", "by_name")


def refresh() -> None:
    """An index that staff have named stays, though no benchmark may have it today."""
    texts = Fund.objects.current().exclude(benchmark="").values_list("benchmark")
    funds: Counter[str] = Counter()
    parts: dict[str, Part] = {}
    for text, count in sorted(texts.annotate(Count("pk"))):
        own = {part.key: part for part in read(text).parts if part.key}
        parts.update(own)
        funds.update(dict.fromkeys(own, count))
    wanted = {key: (part.name, funds[key], part.asset or "") for key, part in parts.items()}
    changed, gone = [], []
    for pk, key, stated, *now in BenchmarkIndex.objects.values_list(
        "pk", "key", "stated", *_FOLLOWING
    ):
        row = wanted.pop(key, (now[0], 0, now[2]))
        if not row[1] and not stated:
            gone.append(pk)
        elif row != tuple(now):
            changed.append((*row, pk))
    BenchmarkIndex.objects.filter(pk__in=bulk.listed(gone)).delete()
    bulk.update(BenchmarkIndex, _FOLLOWING, changed)
    new = [(key, "", *row) for key, row in wanted.items()]
    bulk.insert(BenchmarkIndex, ["key", "stated", *_FOLLOWING], new)
