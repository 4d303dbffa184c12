"""Setting a value against the run's other funds."""

import numpy as np

from ratings.engine.inputs import STORED_DECIMALS, Standing
from ratings.engine.language.spans import UNKNOWN, Span, rounded
from ratings.engine.language.values import Value
from ratings.engine.language.vocabulary import CATEGORIES


def standing(value: Value, of: Span, members: np.ndarray, category: np.ndarray) -> Standing:
    """Compare each class with those `members` whose value is known."""
    known = of.low == of.high
    members = members & known
    if value.peer_mean:
        groups = np.nan_to_num(category).astype(int)
        size = np.bincount(groups[members], minlength=len(CATEGORIES))[groups]
        total = np.bincount(groups[members], of.high[members], len(CATEGORIES))[groups]
        span = Span.exactly(total / np.maximum(size, 1))
    else:
        pool = np.sort(rounded(of.high[members]))
        size = np.full(len(members), len(pool))
        not_above_low, not_above_high = (
            np.searchsorted(pool, rounded(end), side="right") for end in (of.low, of.high)
        )
        if value.share_above:
            count = max(len(pool), 1)
            span = Span((len(pool) - not_above_high) / count, (len(pool) - not_above_low) / count)
        else:
            place = (np.searchsorted(pool, rounded(of.high)) + not_above_high - 1) / 2
            rank = place / (len(pool) - 1) if len(pool) > 1 else place + 0.5
            span = Span.exactly(np.clip(rank, 0, 1)).where(known, UNKNOWN)
    assert value.comparison
    span = span.where(size >= value.comparison.at_least, UNKNOWN)
    return Standing(Span(*(rounded(end, STORED_DECIMALS) for end in (span.low, span.high))), size)
