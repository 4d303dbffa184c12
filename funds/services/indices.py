"""Staff's word on what an index in benchmarks holds, given once for all funds."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from audit import ledger
from core.actor import Actor
from core.errors import Conflict, Refusal
from funds import bulk
from funds.benchmark import listing
from funds.benchmark.actions import INDEX_NAMED
from funds.benchmark.assets import Asset
from funds.benchmark.parts import read
from funds.models import BenchmarkIndex, Fund
from funds.services.change import editing
from funds.services.working_out import work_out


def name_indices(ids: Iterable[int], asset: str, *, actor: Actor, reason: str) -> int:
    """Say what these indices hold, or with "" leave that to their names. It is a correction, and
    holds for the past too. Returns how many funds have a benchmark that now reads otherwise."""
    if asset and asset not in Asset.values:
        raise Refusal(_("This must be one of: %s.") % ", ".join(Asset.values))
    with editing(actor, reason) as change:
        wanted = set(ids)
        chosen = list(bulk.among(BenchmarkIndex.objects.order_by("key"), "pk", wanted))
        if len(chosen) < len(wanted):
            raise Conflict(_("Some of these indices have left the list. Look at it again."))
        earlier = BenchmarkIndex.objects.stated()
        chosen = [one for one in chosen if one.stated != asset]
        bulk.update(BenchmarkIndex, ["stated"], [(asset, one.pk) for one in chosen])
        for one in chosen:
            before, after = {"asset": one.stated or None}, {"asset": asset or None}
            after["index_key"] = one.key
            change.entries.append(
                ledger.Entry(INDEX_NAMED, one, None, before, after, change.reason)
            )
        funds = _read_otherwise(earlier, BenchmarkIndex.objects.stated())
        work_out(change, funds)
        for fund in funds:  # a range that has narrowed is in no column, yet may move a grade
            if fund.benchmark_equity_weight is None and fund.pk not in change.changed_terms:
                change.changed_terms[fund.pk].append("benchmark_equity_weight")
        listing.refresh()
    return len(funds)


def _read_otherwise(earlier: dict[str, str], now: dict[str, str]) -> list[Fund]:
    funds = Fund.objects.current().exclude(benchmark="")
    texts = funds.values_list("benchmark", flat=True).distinct()
    changed = [text for text in texts if read(text, earlier) != read(text, now)]
    return list(bulk.among(funds, "benchmark", changed))
