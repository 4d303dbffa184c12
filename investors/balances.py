"""One holder's balance in one share class, from figures by trading account and for the whole.

Each account keeps its latest figure, and the balance is their sum. A figure with no account is the
whole balance: it counts in place of the accounts, never beside them, while it is the later.
"""

import math
from collections.abc import Sequence
from datetime import date
from enum import Enum, auto
from typing import Any, NamedTuple, Self

WHOLE = None  # in place of an account
UNNAMED = ""  # the account of a row that leaves it blank, beside rows that name theirs

Row = tuple[str | None, float, date | None]  # account, units and day


class Effect(Enum):
    """What a row of a file did."""

    ADDED = auto()
    CHANGED = auto()
    UNCHANGED = auto()
    OUTDATED = auto()
    YIELDED = auto()  # to a figure that was entered by hand


class Figure(NamedTuple):
    units: float
    day: date | None
    entered: date | None = None  # if by hand: the day given with it, or else the day of the entry
    replaced: tuple[float, date | None] | None = None  # and what a file had said until then

    @property
    def as_of(self) -> date | None:
        return max(filter(None, (self.day, self.entered)), default=None)

    def outranks(self, units: float, day: date | None) -> bool:
        """Whether this was entered by hand, and a file's figure cannot be shown to be newer."""
        if self.entered is None:
            return False
        if day is None:
            return not self.units or (self.replaced is not None and self.replaced[0] == units)
        return day < self.entered or (units, day) == self.replaced


class Book:
    """The figures of one holding. Dated rows give the same balance in whatever order they come."""

    __slots__ = ("figures",)

    def __init__(self) -> None:
        self.figures: dict[str | None, Figure] = {}

    @classmethod
    def of(cls, units: float, day: date | None, stored: list[dict[str, Any]] | None) -> Self:
        book = cls()
        if stored is None:
            book.figures[WHOLE] = Figure(units, day)
        for one in stored or ():
            was = one.get("replaced")
            book.figures[one["account"]] = Figure(
                one["units"],
                _day(one["date"]),
                _day(one.get("entered")),
                was and (was[0], _day(was[1])),
            )
        return book

    def stored(self) -> list[dict[str, Any]] | None:
        """None where the holding's own units and date say all."""
        if not self._has_accounts and not self.figures[WHOLE].entered:
            return None
        return [
            {"account": account, "units": one.units, "date": _text(one.day)}
            | ({"entered": _text(one.entered)} if one.entered else {})
            | ({"replaced": [one.replaced[0], _text(one.replaced[1])]} if one.replaced else {})
            for account, one in self.figures.items()
        ]

    @property
    def whole_counts(self) -> bool:
        whole = self.figures.get(WHOLE)
        # A zero entered by hand is in each account already. It stays, to bar accounts not yet seen.
        return whole is not None and not (whole.entered and not whole.units and self._has_accounts)

    @property
    def footing(self) -> tuple[bool, bool]:
        """It changes when figures with and without an account take each other's place."""
        return self.whole_counts, UNNAMED in self.figures

    def counting(self) -> list[tuple[str | None, Figure]]:
        """The figures that add up to the balance, by account."""
        if self.whole_counts:
            return [(WHOLE, self.figures[WHOLE])]
        return sorted(item for item in self.figures.items() if item[0] is not WHOLE)

    def balance(self) -> tuple[float, date | None]:
        if self.whole_counts:
            return self.figures[WHOLE][:2]
        figures = [figure for _account, figure in self.counting()]
        units = round(math.fsum(figure.units for figure in figures), 6)
        return units, max((figure.day for figure in figures if figure.day), default=None)

    def load(self, rows: Sequence[Row]) -> list[Effect]:
        """Take what one load says of this holding."""
        by_account = UNNAMED in self.figures or any(row[0] for row in rows)
        if UNNAMED in self.figures and all(row[0] for row in rows):
            self._drop_unnamed(rows)
        return [
            self._load_whole(units, day)
            if account is WHOLE or not by_account
            else self._load_account(account, units, day)
            for account, units, day in rows
        ]

    def enter(self, account: str | None, units: float, day: date | None, today: date) -> bool:
        """Take a figure given by hand, unless a later one is stored."""
        whole_counts = self.whole_counts
        rivals = [one for name, one in self.counting() if account in (WHOLE, name) or whole_counts]
        latest = max((one.day for one in rivals if one.day), default=None)
        if day and latest and day < latest:
            return False
        accounts: dict[str | None, None] = {account: None}
        if account is WHOLE and not units:
            accounts |= dict.fromkeys(self.figures)
        elif account is not WHOLE and whole_counts:
            self._end_whole()
        for name in accounts:
            old = self.figures.get(name)
            replaced = old and (old.replaced if old.entered else old[:2])
            self.figures[name] = Figure(units, day or latest, day or today, replaced)
        return True

    @property
    def _has_accounts(self) -> bool:
        return len(self.figures) > (WHOLE in self.figures)

    def _load_whole(self, units: float, day: date | None) -> Effect:
        if self.whole_counts or not self.figures:
            return self._put(WHOLE, units, day)
        for _account, one in self.counting():
            if not (day and one.as_of and day > one.as_of):
                return Effect.YIELDED if one.entered else Effect.OUTDATED
        self.figures[WHOLE] = Figure(units, day)
        return Effect.CHANGED

    def _load_account(self, account: str, units: float, day: date | None) -> Effect:
        whole = self.figures.get(WHOLE)
        sold = whole is not None and not whole.units and whole.outranks(units, day)
        if sold and account not in self.figures:
            return Effect.YIELDED if units else Effect.UNCHANGED
        effect = self._put(account, units, day)
        if whole and self.whole_counts:
            if effect in (Effect.ADDED, Effect.CHANGED):
                if not (day and whole.as_of and day < whole.as_of):
                    self._end_whole()
            elif whole.entered:
                return Effect.YIELDED
        return effect

    def _put(self, account: str | None, units: float, day: date | None) -> Effect:
        old = self.figures.get(account)
        if old is None:
            self.figures[account] = Figure(units, day)
            return Effect.ADDED
        if units != old.units and old.outranks(units, day):
            return Effect.YIELDED
        if day and old.day and day < old.day:
            return Effect.OUTDATED
        day = day or old.day
        new = old._replace(day=day) if units == old.units else Figure(units, day)
        self.figures[account] = new
        return Effect.UNCHANGED if new == old else Effect.CHANGED

    def _end_whole(self) -> None:
        whole = self.figures[WHOLE]
        if whole.units or not whole.entered:
            del self.figures[WHOLE]

    def _drop_unnamed(self, rows: Sequence[Row]) -> None:
        """A new account, where a blank one is missing, is taken to be that one, filled in."""
        since = self.figures[UNNAMED].day
        for account, _units, day in rows:
            if account not in self.figures and not (day and since and day < since):
                del self.figures[UNNAMED]
                return


def _day(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None


def _text(day: date | None) -> str | None:
    return day.isoformat() if day else None
