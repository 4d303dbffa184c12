"""Who is, or may apply to become, a professional investor (办法 8, 11). Money is in yuan."""

from dataclasses import dataclass
from decimal import Decimal

WAN = 10_000


@dataclass(frozen=True)
class Means:
    financial_assets: Decimal | int = 0
    mean_income: Decimal | int = 0  # a person's, over the last three years
    net_assets: Decimal | int = 0  # an organisation's, at the last year's end
    years: Decimal | int = 0  # of investing, or of relevant work
    qualifying_post: bool = False  # an institution's senior manager, a finance lawyer or accountant


def is_professional(kind: str, means: Means) -> bool:
    if kind == "person":
        wealthy = means.financial_assets >= 500 * WAN or means.mean_income >= 50 * WAN
        return wealthy and (means.years >= 2 or means.qualifying_post)
    return _organisation_has(kind, means, net=2000 * WAN, financial=1000 * WAN, years=2)


def may_apply(kind: str, means: Means) -> bool:
    if kind == "person":
        wealthy = means.financial_assets >= 300 * WAN or means.mean_income >= 30 * WAN
        return wealthy and means.years >= 1
    return _organisation_has(kind, means, net=1000 * WAN, financial=500 * WAN, years=1)


def _organisation_has(kind: str, means: Means, *, net: int, financial: int, years: int) -> bool:
    return (
        kind == "organisation"
        and means.net_assets >= net
        and means.financial_assets >= financial
        and means.years >= years
    )
