"""Rules across the cells of a row, for the kinds other than NAV."""

from collections import Counter

import numpy as np
from django.utils.translation import gettext as _

from funds.reading.category_names import Names
from funds.reading.cells import percent_unsaid
from funds.reading.merging import merge
from funds.reading.nav_rules import shifted
from funds.reading.options import Options
from funds.reading.problems import FileRefusal, listing
from funds.reading.table import Table

LARGEST_POSITION = 2
_SMALLEST_FUND = 100_000  # yuan
_POSITIONS = ("stock_max", "stock_position", "look_through_position", "leverage")


def refine_funds(table: Table, options: Options) -> Table:
    _settle_categories(table, options)
    cause = _("The lowest stock position is above the highest.")
    table.refuse(table.numbers("stock_min") > table.numbers("stock_max"), "stock_min", cause)
    _check_units(table, "initial_net_assets")
    return table


def refine_reports(table: Table, options: Options) -> Table:
    _check_units(table, "net_assets")
    return table


def refine_portfolio(table: Table, options: Options) -> Table:
    _scale_weights(table)
    holding = table.reading.column("holding")
    if holding and "基金" in holding.title and not table.reading.column("kind"):
        table.put("kind", ["fund"] * len(table))
    elif "kind" in table:  # a blank kind is a stock, so it may repeat a row that says so
        table.put("kind", [kind or "stock" for kind in table.values("kind")])
        merge(table)
    return table


def refine_violations(table: Table, options: Options) -> Table:
    of_fund = np.isin(table.values("kind"), ["violation", "limit_breach"])
    cause = _("A violation or a breach of a limit needs the fund's code.")
    table.refuse(of_fund & table.blank("fund"), "fund", cause)
    cause = _("Misconduct or an operational error needs the company's name.")
    table.refuse(~of_fund & table.blank("company"), "company", cause)
    return table


def _settle_categories(table: Table, options: Options) -> None:
    names = Names(options.category_names)
    columns = map(table.values, ("category", "broad_category", "name"))
    meanings = [names.meaning(*row) for row in zip(*columns, strict=True)]
    table.put("category", [meaning.category for meaning in meanings])
    table.put("category_name", [meaning.left_open for meaning in meanings])
    table.drop("broad_category")
    for name in ("qdii", "feeder", "closed_end", "role"):
        if not table.reading.column(name):
            table.put(name, [meaning.implies.get(name) for meaning in meanings])
    left_open = Counter(meaning.left_open for meaning in meanings if meaning.left_open)
    if left_open:
        table.warn(
            _("These category names are unknown or too coarse, and leave the category open: %s.")
            % listing([f"{name} ×{count}" for name, count in left_open.most_common()], 30)
        )


def _check_units(table: Table, amount: str) -> None:
    """Refuse columns that are in range, but plainly in another unit than the one they would get."""
    column = table.reading.column(amount)
    if column and amount in table and not (column.unit or column.unit_in_cells):
        values = table.numbers(amount)
        if column.title.lower() != amount and 0 < np.nanmedian(values) < _SMALLEST_FUND:
            cause = _(
                "These amounts are too small to be yuan, and no unit is given. "
                "Put (亿元), (万元) or (元) in the column's title."
            )
            raise FileRefusal([table.problem(int(np.nanargmax(values)), amount, cause)])

    if not table.reading.format.endswith("xls"):
        return
    for name in _POSITIONS:  # xls does not tell us which cells are formatted as percentages
        column = table.reading.column(name)
        if column and name in table and column.unit == "%" and not column.unit_in_cells:
            values = table.numbers(name)
            if 0 < np.nanmax(values) <= LARGEST_POSITION / 100:
                cause = _(
                    "The title says percent, but the cells may be fractions shown as percentages. "
                    "Save the workbook as xlsx or CSV."
                )
                raise FileRefusal([table.problem(int(np.nanargmax(values)), name, cause)])


def _scale_weights(table: Table) -> None:
    """Vendors give 占净值比例 in percent with no sign. Its sums show that, where they pass 200%."""
    weights, column = table.numbers("weight"), table.reading.column("weight")
    if column and not (column.unit or column.unit_in_cells) and column.title.lower() != "weight":
        changes = np.diff(table.texts("fund").index) | np.diff(table.days("date"))
        totals = np.add.reduceat(weights, np.flatnonzero(np.concatenate([[1], changes])))
        if totals.max() > LARGEST_POSITION:
            weights = table.arrays["weight"] = shifted(weights, -2)
            table.warn(
                _("Weights were read as percentages: as fractions they add up to over 200%.")
            )
    if len(over := np.flatnonzero(np.abs(weights) > LARGEST_POSITION)):
        first = over[:200].tolist()
        problems = [table.problem(at, "weight", percent_unsaid(weights[at])) for at in first]
        raise FileRefusal(problems, more=len(over) - len(first))
