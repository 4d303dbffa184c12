"""A fund's terms, their history and its reports, as text."""

from typing import Any

from django.utils.translation import gettext as _

from core.templatetags.workbench import BLANK
from funds.categories import Category
from funds.models import Fund, Report
from funds.models.facts import FIGURES
from funds.models.master import FLAGS, TERMS

YUAN = {"initial_net_assets", "net_assets"}
RATIOS = {"stock_min", "stock_max", "net_exposure_max", "benchmark_equity_weight", *FIGURES}


def terms(fund: Fund) -> dict[str, Any]:
    """The known terms with their titles, and the titles of the rest."""
    values = {name: getattr(fund, name) for name in TERMS}
    known = {name: value for name, value in values.items() if value not in (None, "")}
    return {
        "known": [(_title(Fund, name), _shown(name, value)) for name, value in known.items()],
        "unknown": [_title(Fund, name) for name in TERMS if name not in known],
    }


def changes(fund: Fund) -> list[dict[str, Any]]:
    return [
        {
            "change": change,
            "before": _shown(change.term, change.before),
            "after": _shown(change.term, change.after),
        }
        for change in fund.changes.order_by("-pk")
    ]


def reports(fund: Fund, limit: int) -> dict[str, Any] | None:
    """The latest reports, in those columns that any of them fills."""
    rows = list(fund.reports.order_by("-date").values("date", "published", *FIGURES)[:limit])
    if not rows:
        return None
    names = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    return {
        "titles": [_title(Report, name) for name in names],
        "rows": [[_shown(name, row[name]) for name in names] for row in rows],
    }


def _title(model: Any, name: str) -> str:
    return str(model._meta.get_field(name).verbose_name)


def _shown(name: str, value: Any) -> str:
    if value in (None, ""):
        return BLANK
    if name in FLAGS:
        return _("Yes") if value else _("No")
    if name in YUAN:
        return f"{value:,.0f}"
    if name in RATIOS:
        return f"{value * 100:.2f}".rstrip("0").rstrip(".") + "%"
    return str(dict(Category.choices).get(value, value) if name == "category" else value)
