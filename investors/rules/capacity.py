"""The age from which a person has full civil capacity (民法典 17, 18)."""

from collections.abc import Iterable
from datetime import date
from functools import lru_cache

from core.clock import add_months

OF_AGE = 18
SELF_SUPPORTING_AGE = 16  # for someone who lives mainly on their own earnings


def begins_on(birth_dates: Iterable[date | None], *, self_supporting: bool) -> date | None:
    """By the latest of the birth dates that are known. None if none is."""
    born = max(filter(None, birth_dates), default=None)
    if born is None:
        return None
    return _birthday(born, SELF_SUPPORTING_AGE if self_supporting else OF_AGE)


@lru_cache(maxsize=50_000)  # a million investors share these few birth dates
def _birthday(born: date, age: int) -> date:
    return add_months(born, 12 * age)
