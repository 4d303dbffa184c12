"""Rows of a vendor's file that are sound, but of no use to us, and refuse nothing else."""

from collections import defaultdict

import numpy as np
import pyarrow as pa
from django.utils.translation import gettext as _

from funds.reading.cells import Cell, Code
from funds.reading.codes import is_superseded
from funds.reading.columns import Parsed
from funds.reading.kinds import Kind
from funds.reading.layouts import Layout
from funds.reading.problems import listing, shorten
from funds.reading.spelling import fold
from funds.reading.table import blank_mask

PROPOSED = "proposed"  # the helper field that marks a payout which has not been made


class PassingOver:
    """Tells such rows from faulty ones, and keeps an account of them."""

    def __init__(self, kind: Kind, layout: Layout, skip_unknown: bool) -> None:
        self.skip_unknown = skip_unknown
        self.codes = [name for name in kind.key if _is_a_subject(kind[name].cell)]
        read = {column.field for column in layout.columns}
        self.of_payouts = layout.supplement and not layout.across and "accumulated" not in read
        self.rows: dict[str, list[str]] = defaultdict(list)  # by the reason

    @property
    def count(self) -> int:
        return sum(map(len, self.rows.values()))

    def suspects(self, parsed: dict[str, Parsed]) -> np.ndarray | bool:
        """The rows of a batch to ask about, though none of their cells is faulty."""
        marks = parsed[PROPOSED].values if self.of_payouts and PROPOSED in parsed else None
        return False if marks is None else marks == 1

    def takes(
        self, row: int, position: int, cells: dict[str, pa.Array], parsed: dict[str, Parsed]
    ) -> bool:
        for name in (name for name in self.codes if _is_bad(parsed.get(name), position)):
            text = cells[name][position].as_py()
            if is_superseded(fold(text)):
                reason = _("Rows passed over, since their code is marked as a former fund's: %s.")
            elif self.skip_unknown:
                reason = _("Rows passed over, since their code cannot be read: %s.")
            else:
                return False
            self.rows[reason].append(f"{row} ({shorten(text, 40)})")
            return True
        if self._is_only_proposed(position, parsed):
            reason = _(
                "Rows passed over, since their payout is only proposed or has no ex-date: %s."
            )
            self.rows[reason].append(str(row))
            return True
        return False

    def warnings(self) -> list[str]:
        return [reason % listing(rows) for reason, rows in self.rows.items()]

    def _is_only_proposed(self, position: int, parsed: dict[str, Parsed]) -> bool:
        days = parsed.get("date")
        proposed = _is_given(parsed.get(PROPOSED), position, "number")
        undated = not (_is_given(days, position, "day") or _is_bad(days, position))
        return (proposed or undated) if self.of_payouts else (proposed and undated)


def _is_a_subject(cell: Cell) -> bool:
    """A holding that cannot be read is still part of its portfolio, and is never left out."""
    return isinstance(cell, Code) and cell.of != "security"


def _is_given(parsed: Parsed | None, position: int, storage: str) -> bool:
    values = parsed.values if parsed else None
    return values is not None and not blank_mask(values[position], storage)


def _is_bad(parsed: Parsed | None, position: int) -> bool:
    return parsed is not None and parsed.bad is not None and bool(parsed.bad[position])
