"""Rules across the cells of a row, for the kinds other than NAV."""

import re
from collections import Counter

import numpy as np
from django.utils.translation import gettext as _

from funds import controls
from funds.reading.category_names import Names
from funds.reading.cells import percent_unsaid
from funds.reading.merging import merge
from funds.reading.nav_rules import shifted, without_empty_rows
from funds.reading.options import Options
from funds.reading.problems import Problem, listing
from funds.reading.spelling import squash
from funds.reading.table import Table

LARGEST_POSITION = 2
_ALSO_STARS = ("评级", "rating")
_NO_FACTORS = re.compile(
    r"[01是否有无×✗√✓✔/yn]|yes|no|true|false|暂无|没有|[已未待](收到|提供|取得)", re.I
)
_SMALLEST_FUND = 100_000  # yuan
_MAY_PASS_ONE = ("stock_max", "stock_position", "look_through_position", "leverage")


def refine_funds(table: Table, options: Options) -> Table:
    _settle_categories(table, options)
    cause = _("The lowest stock position is above the highest.")
    table.refuse(table.numbers("stock_min") > table.numbers("stock_max"), "stock_min", cause)
    _check_amounts(table, "initial_net_assets")
    _check_percent_formats(table)
    return table


def refine_reports(table: Table, options: Options) -> Table:
    column = table.reading.column("net_assets")
    if column and not column.mapped and re.search("[万亿(（]份", column.title):
        cause = _("The unit %s does not fit this column.") % "份"
        table.object_to([Problem(cause, table.name, column=column.title)])
    _check_amounts(table, "net_assets")
    _check_percent_formats(table)
    given = [~table.blank(name) for name in table.kind.one_of]
    return without_empty_rows(table, np.logical_or.reduce(given))


def refine_portfolio(table: Table, options: Options) -> Table:
    name = "weight" if table.reading.column("weight") else "market_value"
    table.refuse(table.blank(name), name, _("This is required, but blank."))
    if name == "weight":
        table.drop("market_value")
        _check_percent_formats(table)
        _scale_weights(table)
    holding = table.reading.column("holding")
    if holding and "基金" in holding.title and not table.reading.column("kind"):
        table.put("kind", ["fund"] * len(table))
    elif "kind" in table or "fund_suffix" in table:
        pairs = zip(table.values("kind"), table.values("fund_suffix"), strict=True)
        table.put("kind", [kind or ("fund" if marked else "stock") for kind, marked in pairs])
        merge(table)  # a row with a blank kind may repeat one that says it
    table.drop("fund_suffix")
    return table


def refine_grades(table: Table, options: Options) -> Table:
    column = table.reading.column("grade")
    if (
        column
        and squash(column.title) in _ALSO_STARS
        and not (column.unit_in_cells or column.mapped)
    ):
        cause = (
            _(
                "These numbers could be stars, not risk grades. "
                "Title the column 风险等级, or say that it holds them (%s)."
            )
            % controls.MAP
        )
        table.object_to([table.problem(0, "grade", cause)])
    factors = table.values("factors")
    if any(bare := [bool(text and _NO_FACTORS.fullmatch(text)) for text in factors]):
        table.put("factors", [None if no else text for text, no in zip(factors, bare, strict=True)])
        table.warn(_("A bare yes or no is not the grading factors, and was passed over."))
    return table


def refine_violations(table: Table, options: Options) -> Table:
    of_fund = np.isin(table.values("kind"), ["violation", "limit_breach"])
    cause = _("A violation or a breach of a limit needs the fund's code.")
    table.refuse(of_fund & table.blank("fund"), "fund", cause)
    cause = _("Misconduct or an operational error needs the company's name.")
    table.refuse(~of_fund & table.blank("company"), "company", cause)
    return table


def _settle_categories(table: Table, options: Options) -> None:
    names = Names(options.category_names, options.flags_from_names)
    columns = map(table.values, ("category", "broad_category", "name", "code"))
    meanings = [
        names.meaning(fine, broad, name or options.names.get(code, ""))
        for fine, broad, name, code in zip(*columns, strict=True)
    ]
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


def _check_amounts(table: Table, name: str) -> None:
    """Refuse amounts that are in range, but plainly in another unit than the one they would get."""
    column = table.reading.column(name)
    if not column or column.unit or name not in table:
        return
    values = table.numbers(name)
    cause = (
        _(
            "These amounts are too small to be yuan, and no unit is given. "
            "Put (亿元), (万元) or (元) in the column's title, or state the unit (%s)."
        )
        % controls.UNIT
    )
    if column.unit_in_cells:  # 3.5 under 29.4亿
        table.refuse((values > 0) & (values < _SMALLEST_FUND / 10), name, cause)
    elif not table.reading.is_plain(name) and 0 < np.nanmedian(values) < _SMALLEST_FUND:
        table.object_to([table.problem(int(np.nanargmax(values)), name, cause)])


def _check_percent_formats(table: Table) -> None:
    """xls does not tell us which cells are formatted as percentages."""
    for column in table.reading.columns if table.reading.format.endswith("xls") else ():
        settled = column.unit_in_cells or ":" in column.mapped
        if column.field in table.arrays and column.unit == "%" and not settled:
            values = table.numbers(column.field)
            largest = LARGEST_POSITION if column.field in _MAY_PASS_ONE else 1
            if 0 < np.nanmax(values) <= largest / 100:
                cause = (
                    _(
                        "The title says percent, but the cells may be fractions shown as "
                        "percentages. Save the workbook as xlsx or CSV, or state the unit (%s)."
                    )
                    % controls.UNIT
                )
                table.object_to([table.problem(int(np.nanargmax(values)), column.field, cause)])


def _scale_weights(table: Table) -> None:
    """Vendors give 占净值比例 in percent with no sign. Its sums show that, where they pass 200%."""
    weights, column = table.numbers("weight"), table.reading.column("weight")
    if (
        column
        and not (column.unit or column.unit_in_cells)
        and not table.reading.is_plain("weight")
    ):
        changes = np.diff(table.texts("fund").index) | np.diff(table.days("date"))
        totals = np.add.reduceat(weights, np.flatnonzero(np.concatenate([[1], changes])))
        if totals.max() > LARGEST_POSITION:
            weights = table.arrays["weight"] = shifted(weights, -2)
            table.warn(
                _("Weights were read as percentages: as fractions they add up to over 200%.")
            )
        elif totals.max() > 1.05:  # too much for fractions, yet no proof of percentages
            at = int(weights.argmax())
            table.object_to([table.problem(at, "weight", percent_unsaid(weights[at]))])
            return
    if len(over := np.flatnonzero(np.abs(weights) > LARGEST_POSITION)):
        first = over[:200].tolist()
        problems = [table.problem(at, "weight", percent_unsaid(weights[at])) for at in first]
        table.object_to(problems, more=len(over) - len(first))
