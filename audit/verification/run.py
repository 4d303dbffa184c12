"""One whole verification, on one snapshot of the database."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from django.core.exceptions import ObjectDoesNotExist
from django.utils.translation import gettext as _

from audit import triggers
from audit.verification.approvals import check_evidence, check_proposals
from audit.verification.chain import Checkpoint, check_chain, check_checkpoints
from audit.verification.faults import UNREADABLE, Fault, Remark, checks
from audit.verification.seals import Seals
from core import unfinished
from core.database import one_moment
from core.progress import Progress, quietly

MOST_FAULTS = 20


@dataclass(frozen=True)
class Report:
    faults: list[Fault]
    head: Checkpoint
    sealed_rows: int
    remarks: list[Remark] = field(default_factory=list)


def verify(
    checkpoints: Iterable[Checkpoint] = (),
    progress: Progress = quietly,
) -> Report:
    """Find the first faults, the ledger's own before the records'. Writers need not wait."""
    unfinished.finish()
    seals = Seals()
    faults: list[Fault] = []
    remarks: list[Remark] = []
    with one_moment():
        steps = [
            (_("The ledger"), check_chain(seals)),
            (_("Checkpoints"), check_checkpoints(checkpoints)),
            (_("Sealed records"), seals.finish()),
            (_("Approvals"), check_proposals()),
            (_("Evidence files"), check_evidence()),
            *((_("Runs, grades and other records"), found) for found in checks()),
            (_("Users, fund data and investors"), seals.balances.finish(faults)),
            (_("Triggers"), _check_triggers()),
        ]
        for place, (title, found) in enumerate(steps):
            progress(place / len(steps), title)
            faults += _first(MOST_FAULTS - len(faults), title, found, remarks)
        return Report(faults, Checkpoint.latest(), seals.count, remarks)


def _first(most: int, title: str, found: Iterable[Fault], remarks: list[Remark]) -> list[Fault]:
    """The first faults. Remarks met on the way are added to `remarks`."""
    faults: list[Fault] = []
    source = iter(found)
    try:
        while len(faults) < most and (fault := next(source, None)):
            if isinstance(fault, Remark):
                remarks.append(fault)
            else:
                faults.append(fault)
    except (ObjectDoesNotExist, *UNREADABLE) as error:
        faults.append(Fault(title, _("a record cannot be read: %r") % error))
    finally:
        getattr(source, "close", lambda: None)()  # its cursor must not outlive the snapshot
    return faults


def _check_triggers() -> Iterator[Fault]:
    for table in triggers.unguarded_tables():
        yield Fault(table, _("its append-only trigger is gone; `suitability init` puts it back"))
