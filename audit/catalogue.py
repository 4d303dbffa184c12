"""The kinds of event. Each app declares its own in an `actions` module, read at start-up."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Action:
    name: str
    title: Any


ACTIONS: dict[str, Action] = {}


def action(name: str, title: Any) -> Action:
    """Declare a kind of event, such as `action("run.stored", _("Run stored"))`."""
    ACTIONS[name] = Action(name, title)
    return ACTIONS[name]


def title_of(name: str) -> str:
    return str(ACTIONS[name].title) if name in ACTIONS else name
