"""The rows of an investors file that name nobody yet. They are stored by columns."""

from datetime import date
from functools import cache, lru_cache
from itertools import compress
from typing import Any

from django.db import connection
from django.db.models import OuterRef, Subquery
from django.utils import timezone

from core import clock
from core.actor import Actor
from funds import columns
from investors import actions, trail
from investors.filing import Rows
from investors.models import Assessment, Conversion, Investor
from investors.rules import capacity, identity, refs
from investors.rules.decision import lapse_date
from investors.services import conversions


class Newcomers:
    """`rows` have every column, and no fault."""

    def __init__(self, rows: Rows) -> None:
        self.rows = rows

    def asking(self) -> tuple[list[int], list[int]]:
        """Of those who are given as professional: who may be, and who lacks the capacity."""
        rows = self.rows
        wanted = list(compress(range(len(rows["ref"])), rows["professional"]))
        minors = self._minor_until() if wanted else []
        unfit = {at for at in wanted if rows["lowest_category"][at] or minors[at]}
        return [at for at in wanted if at not in unfit], sorted(unfit)

    def store(self, organisation: int, actor: Actor) -> list[Conversion]:
        """Gives their requests for professional status, unsaved."""
        rows, now = self.rows, timezone.now()
        if not rows["ref"]:
            return []
        ids = columns.new_ids(Investor, len(rows["ref"]))
        lowest = list(map(bool, rows["lowest_category"]))
        classes = rows["risk_class"]
        carried = {
            "id": columns.new_ids(Assessment, len(classes) - classes.count(None)),
            "investor": list(compress(ids, classes)),
            "assessed_on": list(compress(rows["assessed_on"], classes)),
            "risk_class": list(filter(None, classes)),
            "lowest_category": list(compress(lowest, classes)),
        }
        likenesses = zip(rows["ref"], refs.likenesses(rows["ref"]), strict=True)
        people: dict[str, list[Any]] = {
            "id": ids,
            **{name: rows[name] for name in ("ref", "name", "kind", "birth_date", "risk_class")},
            **{name: [text or "" for text in rows[name]] for name in ("email", "id_number")},
            "qualified": list(map(bool, rows["qualified"])),
            "lowest_category": lowest,
            "lacks_capacity": lowest,
            "lapses_on": list(map(_lapses_on, rows["assessed_on"])),
            "minor_until": self._minor_until(),
            "ref_likeness": [None if ref == likeness else likeness for ref, likeness in likenesses],
        }
        added = {"organisation": organisation, "created_at": now, "created_by": actor.name}
        same = {"organisation": organisation, "recorded_at": now, "recorded_by": actor.name}
        same |= {"needs_confirmation": False, "staff": ""}
        # While a row refers to one yet to come, SQLite searches whole tables at each insert.
        linked_later = connection.vendor == "sqlite"
        if not linked_later:
            own = dict(zip(carried["investor"], carried["id"], strict=True))
            people["assessment"] = list(map(own.get, ids))
        columns.insert(Investor, people, added)
        columns.insert(Assessment, carried, same)
        if linked_later and carried["id"]:
            theirs = Assessment.unscoped.filter(investor=OuterRef("pk")).values("pk")
            new = Investor.unscoped.filter(pk__range=(ids[0], ids[-1]))
            new.update(assessment=Subquery(theirs))
        trail.log_added_columns(people, organisation, actor=actor)
        trail.log_columns(actions.CARRIED_OVER, Assessment, carried, same, actor=actor)
        return [
            conversions.asked_by_file(ids[at], rows["kind"][at], rows["basis"][at])
            for at in self.asking()[0]
        ]

    def _minor_until(self) -> list[str | None]:
        """As `Investor.derive` sets it. Those who are plainly over 18 are not worked out."""
        today, rows = clock.today(), self.rows
        year = str(today.year - capacity.OF_AGE - 1)

        @cache
        def until(born: str | None, number: str | None) -> str | None:
            read = identity.read(number, today) if number else identity.Reading()
            dates = (date.fromisoformat(born) if born else None, read.birth_date)
            of_age = capacity.begins_on(dates, self_supporting=False)
            return str(of_age) if of_age and today < of_age else None

        numbers = [
            number if number and kind == "person" and not _born_before(number, year) else None
            for number, kind in zip(rows["id_number"], rows["kind"], strict=True)
        ]
        return [
            until(born, number) if number or (born and born >= year) else None
            for born, number in zip(rows["birth_date"], numbers, strict=True)
        ]


def _born_before(number: str, year: str) -> bool:
    return len(number) == 18 and number.isascii() and number[:17].isdigit() and number[6:10] < year


@lru_cache(maxsize=10_000)
def _lapses_on(day: str | None) -> str | None:
    return day and str(lapse_date(date.fromisoformat(day)))
