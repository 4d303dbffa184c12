"""How long work tells a command's bar, or a job's page, how far it has come."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the fraction that is done, and the name of the step in hand."""


def quietly(fraction: float, step: str) -> None:
    """Progress that nobody is watching."""
