"""Where investors' holdings meet grades."""

from core.actor import Actor
from core.registry import Hook

grades_changed: Hook[[list[int], Actor], None] = Hook()
"""The ids of share classes whose grade in force has just changed, first grades included.

Called in the transaction that changes them or, for a change planned ahead, by the job that
finds that its time has come."""

mismatched_holders: Hook[[dict[int, int]], int] = Hook()
"""Given a grade for each of some share class ids, answers how many holders it would not suit."""

many_holdings: Hook[[int | None], bool] = Hook()
"""Whether a share class, or with None the market, has too many holdings for a page to count."""
