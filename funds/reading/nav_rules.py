"""What can be told about a NAV file only by setting its rows and columns side by side."""

import re
from collections.abc import Iterator
from decimal import Decimal

import numpy as np
from django.utils.translation import gettext as _

from core import screens
from funds import controls
from funds.reading.options import Options
from funds.reading.problems import FileRefusal, listing
from funds.reading.table import SourceColumn, Table

PRICES = ("nav", "adjusted", "income_per_10k")
_AT_ONCE = 500_000
_CLEAR_MOVE = 0.0005  # below this, rounding hides whether growth is a fraction or a percentage
_LARGEST_FRACTION = 0.25
_NEAR_100 = 90
_ANY_CHANGE = re.compile("涨跌?幅|pct_?chg", re.I)


def refine_nav(table: Table, options: Options) -> Table:
    _take_splits_from_text(table)
    if "ex_date" in table:
        elsewhen = ~table.blank("ex_date") & (table.days("ex_date") != table.days("date"))
        cause = _("A dividend or split needs the NAV of its day on the same row.")
        table.refuse(elsewhen & ~(table.blank("dividend") & table.blank("split")), "ex_date", cause)
        table.drop("ex_date")
    if is_supplement(table):
        table.drop("growth")  # with no NAV beside it, its scale cannot be told
        given = [~table.blank(name) for name in table.kind.supplements]
        return without_empty_rows(table, np.logical_or.reduce(given))
    _drop_yield_beside_income(table)
    priced = np.logical_or.reduce([~table.blank(name) for name in PRICES])
    for name in ("dividend", "split"):
        if name in table:
            cause = _("A dividend or split needs the NAV of its day on the same row.")
            table.refuse(~priced & (table.numbers(name) > 0), name, cause)
    table = without_empty_rows(table, priced)
    if "nav" in table:
        _refuse_income_as_nav(table, options)
    if "income_per_10k" in table:
        _warn_of_nav_as_income(table)
    if "growth" in table:
        _scale_growth(table)
        _drop_change_in_something_else(table)
    return table


def is_supplement(table: Table) -> bool:
    """Whether it has no column of NAV, and so can only add to days that have one."""
    return bool(table.kind.supplements) and not any(map(table.reading.column, PRICES))


def is_chosen(table: Table, name: str) -> bool:
    """Whether a person has said what this field's column holds, which settles any guess."""
    column = table.reading.column(name)
    return bool(column and column.mapped)


def income_or_nav(table: Table) -> dict[str, object]:
    """For a message that asks which of the two a column holds."""
    label = table.kind.label
    return {"income": label("income_per_10k"), "nav": label("nav"), "map": controls.MAP}


def refine_index(table: Table, options: Options) -> Table:
    return without_empty_rows(table, ~table.blank("close"))


def without_empty_rows(table: Table, filled: np.ndarray) -> Table:
    if filled.all():
        return table
    rows = np.sort(table.rows[~filled]).tolist()
    table.warn(_("Rows with no value, which were passed over: %s.") % listing(rows))
    return table.take(filled)


def shifted(values: np.ndarray, places: int) -> np.ndarray:
    """Times a power of ten, to the very float that the text with its % sign would have given."""
    distinct, index = np.unique(values, return_inverse=True)
    return np.array([float(Decimal(repr(v)).scaleb(places)) for v in distinct.tolist()])[index]


def _take_splits_from_text(table: Table) -> None:
    if "split_in_words" in table:
        words, stated = table.numbers("split_in_words"), table.numbers("split")
        cause = _("The column of dividends gives another split on this row.")
        table.refuse(np.abs(words - stated) > 0, "split", cause)
        table.arrays["split"] = np.where(np.isnan(stated), words, stated)
        table.drop("split_in_words")


def _drop_yield_beside_income(table: Table) -> None:
    """Where the column titled as NAV holds 万份收益, those beside it are mistitled too."""
    income = table.reading.column("income_per_10k")
    if income and income.mapped and not table.reading.column("nav"):
        for name in ("accumulated", "growth"):
            if (column := table.reading.column(name)) and not column.mapped:
                _leave_unread(table, column)


def _drop_change_in_something_else(table: Table) -> None:
    """A bare 涨跌幅 may be a benchmark's, and stated growth would outrank NAV's own change."""
    column = table.reading.column("growth")
    if not column or column.mapped or not _ANY_CHANGE.search(column.title) or "nav" not in table:
        return
    growth, agreeing, differing = table.numbers("growth"), 0, 0
    for rows, _codes, returns in _steps(table, "nav"):
        apart = np.abs(growth[rows] - returns)
        agreeing += int((apart <= _CLEAR_MOVE).sum())
        differing += int((apart > _CLEAR_MOVE).sum())
    if differing > max(agreeing, 1):
        _leave_unread(table, column)


def _leave_unread(table: Table, column: SourceColumn) -> None:
    table.drop(column.field or "")
    column.field = None
    table.warn(_("Columns that were not read: %s.") % column.title)


def _steps(table: Table, name: str) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
    """In blocks: the rows, their codes, and the return from each one's previous row."""
    codes, prices = table.texts("code").index, table.numbers(name)
    for start in range(1, len(table), _AT_ONCE):
        rows = slice(start, min(start + _AT_ONCE, len(table)))
        before = slice(start - 1, rows.stop - 1)
        returns = prices[rows] / prices[before] - 1
        returns[codes[rows] != codes[before]] = np.nan
        yield rows, codes[rows], returns


def _refuse_income_as_nav(table: Table, options: Options) -> None:
    """Money funds' pages put 万份收益 where others have NAV, and the 7-day yield beside it."""
    codes = table.texts("code").values
    nav, accumulated, days = table.numbers("nav"), table.numbers("accumulated"), table.days("date")
    steps, moves, leaps, weekends, yields, denials = counts = np.zeros((6, len(codes)))
    vendors = "growth" in table and not table.reading.is_plain("nav")
    for rows, code, returns in _steps(table, "nav"):
        size = np.abs(returns)
        known, previous = ~np.isnan(size), slice(rows.start - 1, rows.stop - 1)
        daily = days[rows] - days[previous] <= 3
        paid = (table.numbers("dividend")[rows] > 0) | (table.numbers("split")[rows] > 0)
        size[paid] = 0
        signs = [known, size > 0.01, (size > 0.1) & daily, known & ((days[rows] + 3) % 7 >= 5)]
        if "accumulated" in table:  # a yield is about 3.65 times the income, and does not follow it
            apart = np.abs(accumulated[rows] - accumulated[previous] - nav[rows] + nav[previous])
            signs.append((np.abs(accumulated[rows] / nav[rows] - 3.65) < 0.75) & (apart > 0.0015))
            if vendors:
                signs.append((size > 0.01) & (table.numbers("growth")[rows] == 0))
        for count, sign in zip(counts, signs, strict=False):
            count += np.bincount(code[sign], minlength=len(codes))

    starts = table.offsets("code")[:-1]
    is_money = np.array([code in options.money_codes for code in codes])
    lowest, highest = np.fmin.reduceat(nav, starts), np.fmax.reduceat(nav, starts)
    # A money fund's NAV stands near 1, or near 100, where no income ever is.
    suspect = is_money & ((lowest < 0.9) | (moves > 0.1 * steps) | (highest > 1.2))
    suspect |= (steps >= np.where(weekends > 0, 20, 60)) & (leaps > 0.4 * steps)
    suspect |= (steps >= 7) & (weekends > 0.2 * steps) & (yields > 0.5 * steps)
    suspect |= (steps >= 60) & (weekends > 0.25 * steps) & (leaps >= np.maximum(3, 0.01 * steps))
    suspect |= (denials >= 2) & (denials > 0.5 * steps)  # it moves, yet growth is given as 0
    places = np.flatnonzero(suspect & (lowest < _NEAR_100)).tolist()
    if places and is_chosen(table, "nav"):
        warning = _("Loaded as NAV, as was chosen, though it looks like 万份收益: %s.")
        table.warn(warning % listing([codes[at] for at in places]))
    elif places:
        cause = _(
            "The values of %(code)s look like a money fund's 万份收益, not like NAV. "
            "Title the column 万份收益, or say whether it is %(income)s or %(nav)s (%(map)s)."
        )
        words = income_or_nav(table)
        raise FileRefusal(
            table.problem(int(starts[at]), "nav", cause % {"code": codes[at], **words})
            for at in places
        )


def _warn_of_nav_as_income(table: Table) -> None:
    lowest = np.fmin.reduceat(table.numbers("income_per_10k"), table.offsets("code")[:-1])
    codes = table.texts("code").values
    if odd := [codes[at] for at in np.flatnonzero(lowest >= _NEAR_100)]:
        warning = _(
            "Loaded as 万份收益, though it looks like the NAV of a 100-yuan money fund: %s."
        )
        table.warn(warning % listing(odd))


def _scale_growth(table: Table) -> None:
    """Growth is a fraction or a percentage, whichever agrees with NAV, for each code."""
    codes, growth = table.texts("code"), table.numbers("growth")
    column = table.reading.column("growth")
    stated = bool(column and (column.unit or column.unit_in_cells))
    shifts = np.array([0, -2, 2])  # the last: fractions under a title that says percent
    votes = np.zeros((len(shifts), len(codes.values)))
    for name in ("nav", "adjusted"):
        for rows, code, returns in _steps(table, name) if name in table else ():
            clear = np.abs(returns) > _CLEAR_MOVE
            for vote, shift in zip(votes, shifts, strict=True):
                agrees = clear & (
                    np.abs(growth[rows] * 10.0**shift - returns) < np.abs(returns) / 2
                )
                vote += np.bincount(code[agrees], minlength=len(vote))
    if not stated:
        votes[2] = 0
    if column and ":" in column.mapped:  # its unit was chosen
        if votes[1:].sum(axis=1).max() > votes[0].sum():
            table.warn(_("Growth was read in the unit that was chosen, though NAV disagrees."))
        votes[:] = 0
        stated = True

    if votes.any():
        overall = votes.sum(axis=1)
        own = np.where(votes.max(axis=0) >= 3, votes.argmax(axis=0), overall.argmax())
        for choice in np.unique(own[own > 0]):
            chosen = (own == choice)[codes.index]
            growth[chosen] = shifted(growth[chosen], int(shifts[choice]))
            table.warn(
                _("Growth was read as a percentage with no sign, since it agrees with NAV so.")
                if choice == 1
                else _(
                    "Growth was read as a fraction despite its title, since it agrees with NAV so."
                )
            )
    elif not stated and column and np.nanmax(np.abs(growth)) > 0:
        plain = table.reading.is_plain("growth")
        if not plain or np.nanmedian(np.abs(growth)) > _LARGEST_FRACTION:
            cause = _(
                "Nothing says whether growth is a percentage or a fraction, and the file has too "
                "little NAV to tell. Put (%%) in the column's title, or state its unit, "
                "%(percent)s or %(fraction)s (%(unit)s)."
            ) % {
                "percent": screens.term("growth:percent", "%"),
                "fraction": screens.term("growth:fraction", _("Fraction")),
                "unit": controls.UNIT,
            }
            raise FileRefusal([table.problem(int(np.nanargmax(np.abs(growth))), "growth", cause)])
    table.refuse(growth <= -1, "growth", _("A fund cannot lose all its value, or more, in a day."))
