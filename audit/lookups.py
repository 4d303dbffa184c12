"""What `audit` needs to know of users, funds and investors. The apps that keep them answer."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from core.abilities import Ability
from core.registry import Hook


@dataclass(frozen=True)
class Recipient:
    user_id: int
    address: str
    language: str


recipients: Hook[[Ability], Iterable[Recipient]] = Hook()
"""The active users with this ability who have a mail address."""

approvers: Hook[[], Iterable[int]] = Hook()
"""The ids of the users who can approve a proposal now."""

organisations: Hook[[], Iterable[tuple[int, str]]] = Hook()
"""The key and name of every organisation."""

fund_codes: Hook[[str], Iterable[str]] = Hook()
"""The codes of all share classes of the funds that a code or a name stands for."""

investor_keys: Hook[[str], Iterable[int]] = Hook()
"""The primary keys of the investors with this reference, in any organisation."""

role_titles: dict[str, Any] = {}

effects: set[str] = set()
"""The names of actions, such as "grade.published", whose events an approval may write."""

numbered_subjects: set[str] = set()
"""Models, such as "investors.match", whose events have no reason and a label such as "match 71"."""

accounts: Hook[[Any], Iterable[tuple[str, dict[str, Any]]]] = Hook()
"""Given a row or an event, templates with their contexts that tell its story beyond its events."""
