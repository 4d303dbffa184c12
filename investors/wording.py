"""Stored bilingual texts and facts, in the reader's language."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import get_language, gettext, ngettext
from django.utils.translation import gettext_lazy as _

from investors.rules.products import ProductKind

PRODUCT_KINDS = {
    ProductKind.MONEY.value: _("Money funds"),
    ProductKind.BOND.value: _("Bond funds"),
    ProductKind.MIXED.value: _("Mixed funds"),
    ProductKind.EQUITY.value: _("Stock funds"),
    ProductKind.ALTERNATIVE.value: _("Alternative and complex products"),
}
MEANS = {
    "financial_assets": _("Financial assets (yuan)"),
    "mean_income": _("Mean yearly income over three years (yuan)"),
    "net_assets": _("Net assets at the last year's end (yuan)"),
    "years": _("Years of investing or relevant work"),
    "qualifying_post": _("Holds a qualifying post"),
}


def current_language() -> str:
    return "zh" if (get_language() or "zh").startswith("zh") else "en"


def said(text: Any) -> str:
    """`text` is a mapping or an object with `zh` and `en`."""
    language = current_language()
    return text[language] if isinstance(text, Mapping) else getattr(text, language)


def term(months: int | None) -> str:
    if months is None:
        return gettext("No limit stated")
    return ngettext("Up to %s month", "Up to %s months", months) % months


def kinds(names: list[str] | None) -> str:
    if names is None:
        return gettext("No limit stated")
    return " · ".join(str(PRODUCT_KINDS[name]) for name in names)
