"""Pairs in a run where a higher stock cap has a lower grade, for the check of its method."""

from typing import Any

from ratings.catalogue import events
from ratings.models.runs import Run


def rows(run: Run) -> list[dict[str, Any]]:
    return [row for answer in events.inversions(run) for row in answer]
