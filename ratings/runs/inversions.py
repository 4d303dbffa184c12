"""Pairs in a run where a higher stock cap has a lower grade."""

from typing import Any

from funds.categories import Category
from ratings import engine
from ratings.models.runs import Run
from ratings.runs import storage


def rows(run: Run) -> list[dict[str, Any]]:
    found = storage.remembered("inversions", [run], lambda: _find(run))
    titles = {name: str(title) for name, title in Category.choices}
    return [{**row, "run": run.pk, "category": titles[row["category"]]} for row in found]


def _find(run: Run) -> list[dict[str, Any]]:
    return [
        {
            "category": one.category,
            "code": one.record["code"],
            "name": one.record["name"],
            "cap": one.record["inputs"]["stock_max"],
            "grade": one.record["grade"],
            "others": one.others,
            "other_code": one.other["code"],
            "other": f"{one.other['code']} {one.other['name']}",
            "other_cap": one.other["inputs"]["stock_max"],
            "other_grade": one.other["grade"],
        }
        for one in engine.cap_inversions(run.version.method, list(storage.records(run)))
    ]
