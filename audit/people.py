"""What `audit` needs to know of users, which `accounts` answers."""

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

role_titles: dict[str, Any] = {}
