"""Share classes as matching sees them: terms, and the grade in force."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from core import clock
from funds import finding
from funds.models import ShareClass
from funds.models.master import ClassRole
from investors import firm, point_of_sale
from investors.rules import products
from investors.rules.decision import Buyer, Product
from investors.rules.products import KIND_OF_CATEGORY, ProductKind
from ratings.grades.reading import with_grade
from ratings.models import GradeRecord
from ratings.models.grades import lapsed_before


@dataclass(frozen=True)
class Offer:
    share_class_id: int
    code: str
    product: Product
    description: dict[str, Any]  # what else a match keeps of it
    fund_id: int | None = None


def by_code(code: str) -> Offer:
    """`code` may be any spelling of one, or a name that fits one share class."""
    if (row := point_of_sale.product(code)) is None:
        return by_code(finding.code_of(code))
    product = Product(
        grade=row["grade"],
        reviewed_on=row["reviewed_on"],
        terminated=bool(row["terminated"] and row["terminated"] <= clock.today()),
        private=bool(row["private"]),
        manager_graded=bool(row["manager_grade"] and row["factors_received"]),
        kind=products.kind_of(row["category"], row["role"]),
        term_months=products.term_of(row["lock_months"], row["closed_end"] or row["lock_unknown"]),
    )
    about = {"code": code, "name": row["name"], "source": row["source"], "record": row["record"]}
    return Offer(row["id"], code, product, about, row["fund_id"])


def grades_of(class_ids: Collection[int]) -> dict[int, Any]:
    records = GradeRecord.objects.in_force().filter(share_class__in=class_ids)
    return dict(records.values_list("share_class", "grade"))


def suitable(buyer: Buyer) -> QuerySet:
    """What `decide` would let be recommended, as a query so that it pages. A test compares them."""
    policy, today = firm.policy(), clock.today()
    records = GradeRecord.objects.in_force().filter(share_class=OuterRef("pk"))
    if policy.overdue_grade == "refuse":
        records = records.filter(reviewed_on__gte=lapsed_before(today))
    if policy.firm_role == "distributor":
        records = records.filter(manager_grade__isnull=False, factors_received=True)
    # Filtered through this join, SQLite would begin with every class's record and sort them all.
    rows = with_grade(ShareClass.objects.select_related("fund"))
    rows = rows.annotate(grade=F("in_force__grade"))
    rows = rows.filter(Q(fund__terminated=None) | Q(fund__terminated__gt=today))
    if not buyer.qualified:
        rows = rows.exclude(fund__private=True)
    if buyer.professional:
        return rows.filter(Exists(records))
    if not (buyer.risk_class and buyer.confirmed and buyer.lapses_on and buyer.lapses_on > today):
        return rows.none()
    highest = 1 if buyer.lowest_category else buyer.risk_class
    return _within_goals(rows, buyer).filter(Exists(records.filter(grade__lte=highest)))


def _within_goals(rows: QuerySet, buyer: Buyer) -> QuerySet:
    if buyer.term_months is not None:
        unlocked = Q(fund__lock_months=None) | Q(fund__lock_months=0)
        rows = rows.filter(
            Q(fund__lock_months__range=(1, buyer.term_months))
            | unlocked & ~Q(fund__closed_end=True) & Q(fund__lock_unknown=False)
        )
    if buyer.kinds is None or set(buyer.kinds) == set(ProductKind):
        return rows
    categories = [name for name, kind in KIND_OF_CATEGORY.items() if kind in buyer.kinds]
    by_category, leveraged = Q(fund__category__in=categories), Q(role=ClassRole.LEVERAGED)
    if ProductKind.ALTERNATIVE in buyer.kinds:
        return rows.filter(by_category | leveraged)
    return rows.filter(by_category & ~leveraged)
