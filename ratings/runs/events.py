"""Where publication and the lab join a run and its pages."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.http import HttpRequest

from core.actor import Actor
from core.registry import Hook
from core.web.lists import Action
from funds.models import ShareClass
from ratings.catalogue.events import official_method as official_method
from ratings.models.runs import Run


@dataclass(frozen=True)
class Panel:
    """A template shown inside another's page, with `context` added to that page's own."""

    template: str
    context: Mapping[str, Any] = field(default_factory=dict)
    order: int = 50
    actions: Sequence[Action] = ()


run_done: Hook[[Run, Actor], None] = Hook()
"""Called in the transaction that stores a run, once its results are there."""

run_discarded: Hook[[Run, Actor, str], None] = Hook()
"""Called with the reason, in the transaction that discards a run. A refusal keeps the run."""

decisions: Hook[[date, frozenset[str]], Mapping[str, Iterable[Mapping[str, Any]]]] = Hook()
"""Given the as-of date and the kinds that the method reads, answers with rows for any of
"adjustments", "findings" and "published", in the columns that the engine's `Snapshot` names."""

fund_panels: Hook[[HttpRequest, ShareClass], Iterable[Panel]] = Hook()
"""Panels with an order under 50 stand above the methods' grades, the others below the charts."""

run_panels: Hook[[HttpRequest, Run], Iterable[Panel]] = Hook()
"""Panels above the results of a run that is done."""
