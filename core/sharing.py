"""Sharing a long read out among idle workers, who all see the caller's moment of the data.

Help is never needed: the caller takes parts too, and does any that a helper does not return.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from core.registry import Hook

Part = Mapping[str, Any]
Task = TypeVar("Task", bound=Callable[..., bytes])

TASKS: dict[str, Callable[..., bytes]] = {}

helpers: Hook[[str, Sequence[Part]], Mapping[int, bytes]] = Hook()
"""Given a task's name and its parts, answers with the results that it got, by position."""


def task(function: Task) -> Task:
    """Register `function(**part)`, which only reads. Its module must be imported at start-up."""
    TASKS[_name(function)] = function
    return function


def share(function: Callable[..., bytes], parts: Sequence[Part]) -> list[bytes]:
    """Each part's result, in order. Parts are JSON. Call it within `database.one_moment`."""
    done: dict[int, bytes] = {}
    for results in helpers(_name(function), parts) if len(parts) > 1 else []:
        done.update(results)
    return [done[at] if at in done else function(**part) for at, part in enumerate(parts)]


def _name(function: Callable[..., bytes]) -> str:
    return f"{function.__module__}.{function.__qualname__}"
