"""The funds nearest to a higher grade, found in the background after each run of the market."""

from dataclasses import asdict
from functools import partial
from typing import Any

from django.urls import reverse_lazy
from django.utils.functional import SimpleLazyObject
from django.utils.text import format_lazy

from ratings import engine
from ratings.catalogue import versions
from ratings.models.lab import Watchlist
from ratings.models.runs import Run, language
from ratings.runs import finding, storage

LENGTH = 200


def draw_up(run: Run) -> None:
    """Only a method's latest run is ever shown, so one that has been overtaken is passed over."""
    if run != finding.latest_market_run(run.version.method_id):
        return
    records = list(storage.records(run))
    names = {record["code"]: record["name"] for record in records}
    found = [
        {"fund": names[edge.code], "edge": asdict(edge)}
        for edge in engine.nearest_upgrades(run.version.method, records, LENGTH)
    ]
    Watchlist.objects.get_or_create(run=run, defaults={"entries": found})


def current() -> Watchlist | None:
    """That of the official method's latest run."""
    run = finding.latest_market_run(versions.official_method_id())
    return Watchlist.objects.select_related("run__version").filter(run=run).first() if run else None


def entries(watchlist: Watchlist, limit: int = LENGTH) -> list[dict[str, Any]]:
    version, found = watchlist.run.version, []
    for entry in watchlist.entries[:limit]:
        edge = engine.Edge(**entry["edge"])
        page = reverse_lazy("ratings:fund", args=[edge.code])
        found.append(
            {
                **entry["edge"],
                "fund": entry["fund"],
                "nearness": edge.nearness,
                "words": SimpleLazyObject(
                    partial(engine.edge_words, version.method, edge, language())
                ),
                "url": format_lazy("{}?method={}", page, version.method_id),
            }
        )
    return found
