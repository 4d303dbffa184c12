"""What a load will do with each row. A row can be checked again, and its findings replaced."""

from collections.abc import Iterator
from enum import IntEnum

import numpy as np
from django.db import connection

from funds.loading.base import Counts
from investors import filing
from investors.loading.rows import United
from investors.rules import refs

# The work of one transaction, where adding a plain row counts as 1: about a quarter of a second.
STEP = 6000 if connection.vendor == "sqlite" else 3000


class Result(IntEnum):
    """In the order of `Counts`."""

    ADDED = 0
    CHANGED = 1
    UNCHANGED = 2
    SKIPPED = 3


class Plan:
    def __init__(self, rows: United) -> None:
        self.rows = rows
        self.results = np.full(len(rows), Result.SKIPPED, np.int8)
        self.work = np.zeros(len(rows), np.int8)  # 0 where a row need not be filed
        self.asks = np.zeros(len(rows), bool)  # for professional status
        self.staged = np.zeros(len(rows), bool)
        self.warnings: dict[str, np.ndarray] = {}

    def forget(self, places: np.ndarray) -> None:
        self.results[places] = Result.SKIPPED
        for found in (self.work, self.asks, *self.warnings.values()):
            found[places] = 0

    def warn(self, topic: str, places: np.ndarray | int) -> None:
        if topic not in self.warnings:
            self.warnings[topic] = np.zeros(len(self.rows), bool)
        self.warnings[topic][places] = True

    def counts(self) -> Counts:
        return Counts(*np.bincount(self.results, minlength=len(Result)).tolist())

    def unstaged(self) -> np.ndarray:
        """The rows to file that no part holds."""
        return np.flatnonzero((self.work > 0) & ~self.staged)

    def fits_one_step(self) -> bool:
        return int(self.work[self.unstaged()].sum()) <= STEP

    def parts(self) -> Iterator[tuple[np.ndarray, bytes, bytes]]:
        """The unstaged rows in steps, each with the first and the last key of its investors."""
        places = self.unstaged()
        owners, owner_at = np.unique(self.rows.ref_at[places], return_inverse=True)
        keys = refs.likenesses([self.rows.refs[at] for at in owners.tolist()])
        order = np.array(filing.in_key_order(keys), np.int64)
        work = np.bincount(owner_at, self.work[places])[order].astype(np.int64)
        steps = np.empty(len(keys), np.int64)
        steps[order] = (np.cumsum(work) - work) // STEP
        by_step = np.argsort(steps[owner_at], kind="stable")
        rows = np.split(places[by_step], np.flatnonzero(np.diff(steps[owner_at][by_step])) + 1)
        members = np.split(order, np.flatnonzero(np.diff(steps[order])) + 1)
        for some, own in zip(rows, members, strict=True):
            if len(some):
                yield some, filing.key_of(keys[own[0]]), filing.key_of(keys[own[-1]])
