"""What-if: a version and its baseline are run on the same data, and neither can be published."""

from datetime import date

from audit import ledger
from core import counts
from core.actor import Actor
from ratings.grades import events
from ratings.lab import comparison
from ratings.models.lab import WhatIf
from ratings.models.runs import MethodVersion, Run
from ratings.runs import services


@ledger.writing()
def request_what_if(
    version: MethodVersion, baseline: MethodVersion, as_of: date, *, actor: Actor
) -> WhatIf:
    before, after = (
        services.request(one, as_of, actor=actor, purpose=Run.Purpose.TRIAL)
        for one in (baseline, version)
    )
    return WhatIf.objects.create(baseline=before, trial=after)


def mismatched_holders(what_if: WhatIf) -> dict[str, int]:
    """Among the holders of the classes that move: under the baseline's grades, and the trial's."""
    moves = comparison.moves(what_if)
    grades = {
        "before": {key: before for key, before, _after in moves if before},
        "after": {key: after for key, _before, after in moves if after},
    }
    return {side: sum(events.mismatched_holders(given)) for side, given in grades.items()}


def counted_holders(what_if: WhatIf) -> counts.Counted:
    return counts.counted(_holders, what_if.pk, slow=any(events.many_holdings(None)))


@counts.counter
def _holders(what_if: int) -> dict[str, int]:
    return mismatched_holders(WhatIf.objects.get(pk=what_if))
