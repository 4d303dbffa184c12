"""Share classes as matching sees them: terms, and the grade in force."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import F, Q, QuerySet
from django.db.models.functions import Coalesce

from core import clock
from funds import finding
from funds.models import ShareClass
from funds.models.master import ClassRole
from investors import firm, point_of_sale
from investors.rules import products
from investors.rules.decision import Buyer, Initiative, Product, reasons
from investors.rules.products import KIND_OF_CATEGORY, ProductKind
from ratings.grades.reading import with_grade
from ratings.models import GradeRecord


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
    """What may be recommended: the classes to which no reason applies, as a query that pages."""
    today = clock.today()
    rows = with_grade(ShareClass.objects.select_related("fund"))
    rows = rows.annotate(grade=F("in_force__grade")).alias(
        # A null would drop a row from a condition and from its opposite. Filtered on the bare
        # columns, SQLite would also begin with every class's record, and sort them all.
        known_grade=Coalesce("in_force__grade", 0),
        known_review=Coalesce("in_force__reviewed_on", date.min),
        known_floor=Coalesce("in_force__manager_grade", 0),
        known_receipt=Coalesce("in_force__factors_received", False),
    )
    found = reasons(buyer, _Conditions(today), Initiative.RECOMMENDATION, firm.policy(), today)
    if any(answer is True for answer in found.values()):
        return rows.none()
    return rows.filter(*(~answer for answer in found.values() if isinstance(answer, Q)))


@dataclass(frozen=True)
class _Conditions:
    """Answers each of `decision.Questions` with the share classes of which it is true."""

    today: date

    def lacks_grade(self) -> Q:
        return Q(known_grade=0) | Q(fund__terminated__lte=self.today)

    def graded_above(self, grade: int) -> Q:
        return ~self.lacks_grade() & Q(known_grade__gt=grade)

    def last_reviewed_before(self, day: date) -> Q:
        return ~self.lacks_grade() & Q(known_review__lt=day)

    def lacks_manager_grade(self) -> Q:
        return Q(known_floor=0) | Q(known_receipt=False)

    def is_private(self) -> Q:
        return Q(fund__private=True)

    def may_tie_up_over(self, months: int) -> Q:
        unstated = Q(fund__lock_months=None) | Q(fund__lock_months=0)
        unknown = unstated & (Q(fund__closed_end=True) | Q(fund__lock_unknown=True))
        return unknown | Q(fund__lock_months__gt=months)

    def may_be_none_of(self, kinds: Collection[str]) -> Q:
        categories = [name for name, kind in KIND_OF_CATEGORY.items() if kind in kinds]
        other, leveraged = ~Q(fund__category__in=categories), Q(role=ClassRole.LEVERAGED)
        return other & ~leveraged if ProductKind.ALTERNATIVE in kinds else other | leveraged
