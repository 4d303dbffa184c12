from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError

from core.registry import Hook

UNREADABLE = (ValueError, TypeError, ArithmeticError, AttributeError, LookupError, ValidationError)
"""What reading a row can raise after someone has written nonsense into it."""


@dataclass(frozen=True)
class Fault:
    """A record, named so that a person can find it, and what is wrong with it."""

    record: Any
    cause: Any
    row: Any = field(default=None, compare=False)  # where `record` is only its name

    def __str__(self) -> str:
        return f"{self.record}: {self.cause}"


class Remark(Fault):
    """Something that a check found and the reader should know, though nothing is wrong."""


checks: Hook[[], Iterable[Fault]] = Hook()
"""Generators for what sealing cannot show, such as a run that recomputes to other grades.

They run after the chain and the seals, all on one snapshot of the database, and write nothing.
"""
