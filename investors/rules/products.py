"""The kinds of product that an investor's goals can name, and which category is which."""

from enum import StrEnum


class ProductKind(StrEnum):
    MONEY = "money"
    BOND = "bond"
    MIXED = "mixed"
    EQUITY = "equity"
    ALTERNATIVE = "alternative"


_CATEGORIES = {
    ProductKind.MONEY: "money fof_money",
    ProductKind.BOND: "bond_pure bond_short bond_index bond_primary bond_secondary "
    "bond_convertible wealth_short wealth_long fof_bond",
    ProductKind.MIXED: "hybrid_equity hybrid_flexible hybrid_balanced hybrid_bond guaranteed "
    "fof_hybrid",
    ProductKind.EQUITY: "equity equity_index equity_enhanced_index fof_equity",
    ProductKind.ALTERNATIVE: "long_short gold commodity fof_alternative reits special",
}
KIND_OF_CATEGORY = {name: kind for kind, names in _CATEGORIES.items() for name in names.split()}


def kind_of(category: str | None, role: str) -> ProductKind | None:
    """A leveraged class is complex whatever its fund holds. None where the category is open."""
    if role == "leveraged":
        return ProductKind.ALTERNATIVE
    return KIND_OF_CATEGORY.get(category or "")


def term_of(lock_months: int | None, closed_end: bool | None) -> int | None:
    """The months for which money is tied up. None for a closed-end fund that states none."""
    return lock_months or (None if closed_end else 0)
