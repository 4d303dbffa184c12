"""The categories that every method knows. QDII is a flag on a fund, not a category."""

from django.db import models
from django.utils.translation import pgettext_lazy


class Category(models.TextChoices):
    EQUITY = "equity", pgettext_lazy("category", "Equity")
    EQUITY_INDEX = "equity_index", pgettext_lazy("category", "Equity index")
    EQUITY_ENHANCED_INDEX = "equity_enhanced_index", pgettext_lazy("category", "Enhanced index")
    HYBRID_EQUITY = "hybrid_equity", pgettext_lazy("category", "Equity-leaning hybrid")
    HYBRID_FLEXIBLE = "hybrid_flexible", pgettext_lazy("category", "Flexible hybrid")
    HYBRID_BALANCED = "hybrid_balanced", pgettext_lazy("category", "Balanced hybrid")
    HYBRID_BOND = "hybrid_bond", pgettext_lazy("category", "Bond-leaning hybrid")
    GUARANTEED = "guaranteed", pgettext_lazy("category", "Capital-guaranteed")
    LONG_SHORT = "long_short", pgettext_lazy("category", "Long-short equity")
    BOND_PURE = "bond_pure", pgettext_lazy("category", "Pure bond")
    BOND_SHORT = "bond_short", pgettext_lazy("category", "Short-term bond")
    BOND_INDEX = "bond_index", pgettext_lazy("category", "Bond index")
    BOND_PRIMARY = "bond_primary", pgettext_lazy("category", "Primary bond")
    BOND_SECONDARY = "bond_secondary", pgettext_lazy("category", "Secondary bond")
    BOND_CONVERTIBLE = "bond_convertible", pgettext_lazy("category", "Convertible bond")
    WEALTH_SHORT = "wealth_short", pgettext_lazy("category", "Short-term wealth")
    WEALTH_LONG = "wealth_long", pgettext_lazy("category", "Longer-term wealth")
    MONEY = "money", pgettext_lazy("category", "Money market")
    FOF_EQUITY = "fof_equity", pgettext_lazy("category", "Equity FOF")
    FOF_HYBRID = "fof_hybrid", pgettext_lazy("category", "Hybrid FOF")
    FOF_BOND = "fof_bond", pgettext_lazy("category", "Bond FOF")
    FOF_MONEY = "fof_money", pgettext_lazy("category", "Money FOF")
    GOLD = "gold", pgettext_lazy("category", "Gold")
    COMMODITY = "commodity", pgettext_lazy("category", "Commodity")
    FOF_ALTERNATIVE = "fof_alternative", pgettext_lazy("category", "Alternative FOF")
    REITS = "reits", pgettext_lazy("category", "REITs")
    SPECIAL = "special", pgettext_lazy("category", "Special assets")


ALTERNATIVES = (Category.GOLD, Category.COMMODITY, Category.FOF_ALTERNATIVE, Category.REITS)
