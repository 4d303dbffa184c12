"""Vouching for rows that change, as `Sealed` does for rows that never do.

Database triggers take a digest of each row that is written within `ledger.writing()`: the new
row's is added to a sum, and the old row's subtracted. The next event carries those sums. So the
sums of all events together must equal the digests of the rows as they stand, which `verify` checks.

A row that was changed by other means is out of balance. A later, proper write subtracts the digest
of the changed row, which was never added, so the difference stays.
"""

from audit.watching.tables import watch, witnessed

__all__ = ["watch", "witnessed"]
