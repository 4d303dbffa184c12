"""Sorting a market's share classes into groups that fare alike, before the lock is taken.

A record's time must be that of the lock, since matches go on until then. So no record is made
ahead. What is prepared is the groups, which time does not part: under the lock, the rules are
worked for one class of each, its leader, and the others get copies of its records.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime

from ratings.grades import planning, reading
from ratings.models import Run


@dataclass(frozen=True)
class Groups:
    members: dict[int, list[int]]  # by leader, who is the first of them
    codes: dict[int, str]

    @classmethod
    def of_one_each(cls, class_ids: Collection[int]) -> "Groups":
        return cls({pk: [pk] for pk in class_ids}, reading.codes_of(class_ids))

    @classmethod
    def graded_in(cls, run: Run, now: datetime) -> "Groups":
        """Classes are alike in their circumstances, and in the grade that the run gave them."""
        grades, found = planning.graded_in(run), defaultdict(list)
        for pk, facts in planning.circumstances(dict.fromkeys(sorted(grades)), now).items():
            found[facts, grades[pk]].append(pk)
        return cls({ids[0]: ids for ids in found.values()}, reading.codes_of(grades))

    @property
    def leaders(self) -> Collection[int]:
        return self.members.keys()

    def led_by(self, leaders: Iterable[int]) -> list[int]:
        return [pk for leader in leaders for pk in self.members[leader]]

    def without(self, codes: Collection[str]) -> "Groups":
        if not (out := set(codes)):
            return self
        left = ([pk for pk in ids if self.codes[pk] not in out] for ids in self.members.values())
        return Groups({ids[0]: ids for ids in left if ids}, self.codes)
