"""The kinds of event. Each app declares its own in an `actions` module, read at start-up."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from audit.key_titles import KEY_TITLES


@dataclass(frozen=True)
class Action:
    name: str
    title: Any


ACTIONS: dict[str, Action] = {}
VALUE_TITLES: dict[str, dict[Any, Any]] = {}
KEYS_AS_VALUES: set[str] = set()
"""The keys, and the kinds of subject, under which each value is the name of a field."""
CODED_LABELS: dict[str, tuple[str, int]] = {}
"""The kinds of subject whose label holds a code: the code's key, and which word it is."""
OWN_FIELDS: dict[str, Callable[[], dict[str, str]]] = {}
"""The keys whose values name fields that the firm defines, each with a way to get their titles."""


def action(name: str, title: Any) -> Action:
    """Declare a kind of event, such as `action("run.stored", _("Run stored"))`."""
    ACTIONS[name] = Action(name, title)
    return ACTIONS[name]


def key(name: str, title: Any = None, choices: Iterable[tuple[Any, Any]] = ()) -> None:
    """Say how the ledger's pages show a key of events, and the codes that stand under it.

    All kinds of event share the keys: the first title given counts, and choices add up."""
    if title is not None:
        KEY_TITLES.setdefault(name, title)
    VALUE_TITLES.setdefault(name, {}).update(choices)


def title_of(name: str) -> str:
    return str(ACTIONS[name].title) if name in ACTIONS else name
