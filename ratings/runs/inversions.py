"""Pairs in a run where a higher stock cap has a lower grade."""

from typing import Any

from funds.categories import Category
from ratings import engine
from ratings.models.runs import Run
from ratings.runs import storage

NAMED = 5


def rows(run: Run) -> list[dict[str, Any]]:
    """A row for each class that is graded too low, the widest gap first."""
    return _titled(run, _all(run))


def first_rows(run: Run) -> tuple[int, list[dict[str, Any]]]:
    """How many rows there are, and the first few. It is remembered apart, as it is read often."""

    def work_out() -> tuple[int, list[dict[str, Any]]]:
        found = _all(run)
        return len(found), found[:NAMED]

    count, first = storage.remembered("first-inversions", [run], work_out)
    return count, _titled(run, first)


def _all(run: Run) -> list[dict[str, Any]]:
    return storage.remembered("inversions", [run], lambda: _find(run))


def _titled(run: Run, found: list[dict[str, Any]]) -> list[dict[str, Any]]:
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
