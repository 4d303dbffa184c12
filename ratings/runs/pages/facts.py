"""A fund's terms, their history and its reports, as text."""

from typing import Any

from funds.benchmark.assets import Asset
from funds.benchmark.parts import read
from funds.models import BenchmarkIndex, Fund, Report
from funds.models.facts import FIGURES
from funds.models.master import TERMS
from funds.wording import RATIOS as RATIOS
from funds.wording import YUAN as YUAN
from funds.wording import shown, sourced

_WEIGHT = "benchmark_equity_weight"


def terms(fund: Fund) -> dict[str, Any]:
    """The known terms with their titles, and the titles of the rest."""
    values = {name: fund.value_of(name) for name in TERMS}
    known = {name: value for name, value in values.items() if value not in (None, "")}
    return {
        "known": [(_title(Fund, name), sourced(fund, name)) for name in known],
        "unknown": [_title(Fund, name) for name in TERMS if name not in known],
        "benchmark": _benchmark(fund) if fund.benchmark else None,
    }


def _benchmark(fund: Fund) -> dict[str, Any]:
    named = BenchmarkIndex.objects.stated()
    found = read(fund.benchmark, named)
    low, high = (shown(_WEIGHT, end) for end in (found.low, found.high))
    stated = fund.benchmark_equity_weight is not None and _WEIGHT not in (fund.worked_out or ())
    return {
        "parts": [
            {
                "name": part.name,
                "key": part.key,
                "weight": shown(_WEIGHT, part.weight),
                "asset": Asset(part.asset).label if part.asset else "",
                "named": part.key in named,
            }
            for part in found.parts
        ],
        "weight": low if low == high else f"{low} – {high}",
        "overruled": stated and fund.benchmark_equity_weight != found.equity_weight,
    }


def changes(fund: Fund) -> list[dict[str, Any]]:
    return [
        {
            "change": change,
            "before": shown(change.term, change.before),
            "after": shown(change.term, change.after),
        }
        for change in fund.changes.order_by("-pk")
    ]


def reports(fund: Fund, limit: int) -> dict[str, Any] | None:
    """The latest reports, in those columns that any of them fills."""
    rows = list(fund.reports.order_by("-date").values("date", "published", *FIGURES)[:limit])
    if not rows:
        return None
    names = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    return {
        "titles": [_title(Report, name) for name in names],
        "rows": [[shown(name, row[name]) for name in names] for row in rows],
    }


def _title(model: Any, name: str) -> str:
    return str(model._meta.get_field(name).verbose_name)
