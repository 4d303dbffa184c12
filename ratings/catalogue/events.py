"""What the catalogue asks of runs and grades, which stand above it."""

from typing import Any

from core.registry import Hook
from ratings.models.runs import Run

official_method: Hook[[], str | None] = Hook()
"""Answers with the id of the firm's official method, once it has one."""

inversions: Hook[[Run], list[dict[str, Any]]] = Hook()
"""Answers with a row for each class in the run that is graded below one with a lower stock cap."""
