"""What the engine is given: a firm's data as frames and arrays, and what a method needs of it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

from funds.series import Levels

NavFigures = Callable[[date, np.ndarray, np.ndarray], np.ndarray]
"""Given a date, codes and their inception dates, answers as `engine.nav_figures` does."""


@dataclass(frozen=True)
class Snapshot:
    """Everything that a run may use. Rows may come in any order, and may be dated after the as-of
    date or belong to terminated funds: the engine picks what counts.

    A frame, or any column but those marked *, may be left out. Blanks are None, NaN or NaT; dates
    are `date`, `datetime64` or ISO text; grades are "R1" to "R5" or 1 to 5. `fund` is always the
    main class's code.
    """

    classes: pd.DataFrame
    """A row a share class: code*, name, fund, role, initial_leverage; and the fund's terms on the
    as-of date, under the column names of a funds file. Terms are read from the main class's row.

    What names show may be given too: `lock_unknown`, a flag that a blank `lock_months` is a missing
    input and not 0; `lock_words`, from which the lock-up was worked out; and a class's own
    `suggested_role`, the graded share that it looks like while nobody has confirmed that. So may
    `TERM_words` for any other term that was worked out; and for a blank `benchmark_equity_weight`,
    the range from `benchmark_low` to `benchmark_high` that the parts in `benchmark_unread` leave.
    """

    nav: Levels = field(default_factory=Levels)
    """Total return on trading days, by class code: see `funds.series.market_levels`."""

    indices: Levels = field(default_factory=Levels)
    """Closes by index code: see `Levels.of`."""

    reports: pd.DataFrame | None = None
    """fund*, date*, published, and the figures of a reports file."""

    portfolios: pd.DataFrame | None = None
    """fund*, date*, holding*, weight*, kind ("stock" if blank, or "fund")."""

    violations: pd.DataFrame | None = None
    """date*, kind*, fund, company (as in `classes`)."""

    grades: pd.DataFrame | None = None
    """Outside grades: code*, date*, grade*, source* ("manager" or "third_party")."""

    adjustments: pd.DataFrame | None = None
    """Signed-off points: fund or company, points*, start, end (both days included), reason."""

    findings: pd.DataFrame | None = None
    """What an alternative's main asset is fixed to be like: fund*, finding* ("equity", "bond")."""

    published: pd.DataFrame | None = None
    """The grade last published: code*, grade*."""

    cautions: pd.DataFrame | None = None
    """Doubts about NAV, to show with the grades that they touch: code*, zh*, en*, date (blank if
    about the whole series)."""

    earlier_classes: pd.DataFrame | None = None
    """`classes` as it stood on `Needs.earlier`, if any terms have changed since."""

    nav_figures: NavFigures | None = None
    """In place of `nav`, for a caller that reads and measures it part by part."""

    inputs: pd.DataFrame | None = None
    """Values of methods' own inputs: input* (its name), date*, value* (a number, true or false, or
    a choice's key; as text or not), and fund or company."""


@dataclass(frozen=True)
class Needs:
    """What one method reads on one date, so that the caller need fetch no more."""

    kinds: frozenset[str]
    """The fields of `Snapshot` that are read, beside `classes`."""

    nav_since: date
    """NAV is needed from each class's last trading-day row on or before this date, however old that
    row is: a window starts there. A fee class's own NAV is read only where its main class's
    does not cover a window."""

    reports_since: date
    """Reports and portfolios are needed for periods that end after this date."""

    index_codes: frozenset[str]
    """Indices whose whole history is needed."""

    underlyings: bool
    """Whether the indices named by funds' `underlying` are needed too."""

    earlier: date | None
    """The earlier date that the method also rates on, before it lowers a published grade."""
