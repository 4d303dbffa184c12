"""Share classes that an approver held back from a publication."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from audit.models import Proposal
from funds import bulk
from ratings.models import Publication, Result


class Hold(NamedTuple):
    publication: Publication
    class_id: int
    code: str
    grade: int  # what the run gave

    @property
    def proposal(self) -> Proposal:
        return self.publication.proposal


def among(class_ids: Collection[int]) -> dict[int, list[Hold]]:
    """Every hold of each of these classes, oldest first."""
    publications = Publication.objects.exclude(held_back=[]).select_related("proposal", "run")
    by_code = defaultdict(list)
    for publication in publications.prefetch_related("proposal__decisions").order_by("pk"):
        for code in publication.held_back:
            by_code[publication.run_id, code].append(publication)
    results = Result.objects.filter(run__in={run for run, _code in by_code}).exclude(grade=None)
    rows = results.values_list("run", "share_class", "code", "grade")
    found: dict[int, list[Hold]] = defaultdict(list)
    for run, class_id, code, grade in bulk.among(rows, "code", {code for _run, code in by_code}):
        if class_id in class_ids and grade:
            found[class_id] += [Hold(one, class_id, code, grade) for one in by_code[run, code]]
    return {
        class_id: sorted(holds, key=lambda hold: hold.publication.pk)
        for class_id, holds in found.items()
        if holds
    }


def standing(last_published: dict[int, int | None]) -> dict[int, Hold]:
    """Given each class's last publication, its latest hold since then, where it has one."""
    return {
        class_id: holds[-1]
        for class_id, holds in among(last_published).items()
        if holds[-1].publication.pk > (last_published[class_id] or 0)
    }
