"""The matching decision. Pages, the API, batches and the last check of a sale all call `decide`.

Each reason to refuse is written once, in `reasons`. It puts `Questions` to the product: a `Product`
answers yes or no, and the list of suitable products answers with conditions for its query.
"""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any, Protocol, TypeVar

from core.clock import add_months, earliest_within
from investors.rules import capacity
from investors.rules.policy import Policy
from investors.rules.products import ProductKind

RULES_VERSION = 2  # stored with each match; raise it with any change to what `decide` answers
VALID_MONTHS = 12
_ALL_KINDS = frozenset(ProductKind)

Answer = TypeVar("Answer", covariant=True)


class Initiative(StrEnum):
    RECOMMENDATION = "recommendation"
    INVESTOR = "investor"


class Outcome(StrEnum):
    ALLOWED = "allowed"
    CONFIRM = "confirm"
    REFUSED = "refused"


class Reason(StrEnum):
    NO_GRADE = "no_grade"
    GRADE_OVERDUE = "grade_overdue"
    NO_MANAGER_GRADE = "no_manager_grade"
    NOT_QUALIFIED = "not_qualified"
    NO_ASSESSMENT = "no_assessment"
    ASSESSMENT_EXPIRED = "assessment_expired"
    ASSESSMENT_UNCONFIRMED = "assessment_unconfirmed"
    LOWEST_CATEGORY = "lowest_category"
    ABOVE_TOLERANCE = "above_tolerance"
    GOAL_MISMATCH = "goal_mismatch"


class Step(StrEnum):
    MISMATCH_WARNING = "mismatch_warning"
    GOAL_WARNING = "goal_warning"
    HIGH_RISK_DISCLOSURE = "high_risk_disclosure"
    ELDERLY_CARE = "elderly_care"


class Caution(StrEnum):
    """Told to the seller; stops nothing."""

    GRADE_OVERDUE = "grade_overdue"
    AGE_UNKNOWN = "age_unknown"
    AGE_DOUBTFUL = "age_doubtful"


class Stage(StrEnum):
    """One thing that the investor confirms."""

    DECLARATION = "declaration"
    SPECIAL_WARNING = "special_warning"
    MISMATCH_CONFIRMATION = "mismatch_confirmation"
    GOAL_WARNING = "goal_warning"
    GOAL_CONFIRMATION = "goal_confirmation"
    HIGH_RISK_DISCLOSURE = "high_risk_disclosure"
    ELDERLY_QUESTIONS = "elderly_questions"
    ELDERLY_WARNING = "elderly_warning"
    ACKNOWLEDGEMENT = "acknowledgement"


_STAGES = {
    Step.MISMATCH_WARNING: (Stage.DECLARATION, Stage.SPECIAL_WARNING, Stage.MISMATCH_CONFIRMATION),
    Step.GOAL_WARNING: (Stage.GOAL_WARNING, Stage.GOAL_CONFIRMATION),
    Step.HIGH_RISK_DISCLOSURE: (Stage.HIGH_RISK_DISCLOSURE,),
    Step.ELDERLY_CARE: (Stage.ELDERLY_QUESTIONS, Stage.ELDERLY_WARNING),
}


@dataclass(frozen=True)
class Buyer:
    """An investor, as far as the rules care. Goals that are None were not stated."""

    person: bool = True
    birth_date: date | None = None
    professional: bool = False
    qualified: bool = False
    lowest_category: bool = False
    risk_class: int | None = None
    lapses_on: date | None = None
    confirmed: bool = True
    term_months: int | None = None
    kinds: tuple[str, ...] | None = None
    id_birth_date: date | None = None  # the one inside their identity number
    self_supporting: bool = False  # a basis of full capacity from 16 is recorded

    @property
    def birth_dates(self) -> set[date]:
        return {day for day in (self.birth_date, self.id_birth_date) if day}


class Questions(Protocol[Answer]):
    """What the reasons ask about a product. A terminated one counts as having no grade."""

    def lacks_grade(self) -> Answer: ...

    def graded_above(self, grade: int) -> Answer: ...

    def last_reviewed_before(self, day: date) -> Answer:
        """No, for one that has no grade."""

    def lacks_manager_grade(self) -> Answer: ...

    def is_private(self) -> Answer: ...

    def may_tie_up_over(self, months: int) -> Answer:
        """Yes, where its term is unknown."""

    def may_be_none_of(self, kinds: Collection[str]) -> Answer:
        """Yes, where its kind is unknown."""


@dataclass(frozen=True)
class Product:
    """A share class, as far as the rules care. A `kind` or `term_months` of None is unknown."""

    grade: int | None = None
    reviewed_on: date | None = None
    terminated: bool = False
    private: bool = False
    manager_graded: bool = False  # the manager's grade is loaded, and its factors were received
    kind: str | None = None
    term_months: int | None = 0

    def lacks_grade(self) -> bool:
        return self.terminated or not self.grade

    def graded_above(self, grade: int) -> bool:
        return not self.terminated and (self.grade or 0) > grade

    def last_reviewed_before(self, day: date) -> bool:
        return not self.lacks_grade() and (self.reviewed_on is None or self.reviewed_on < day)

    def lacks_manager_grade(self) -> bool:
        return not self.manager_graded

    def is_private(self) -> bool:
        return self.private

    def may_tie_up_over(self, months: int) -> bool:
        return self.term_months is None or self.term_months > months

    def may_be_none_of(self, kinds: Collection[str]) -> bool:
        return self.kind not in kinds


@dataclass(frozen=True)
class Decision:
    reasons: tuple[Reason, ...] = ()
    steps: tuple[Step, ...] = ()
    cautions: tuple[Caution, ...] = ()

    @property
    def outcome(self) -> Outcome:
        if self.reasons:
            return Outcome.REFUSED
        return Outcome.CONFIRM if self.steps else Outcome.ALLOWED

    @property
    def stages(self) -> tuple[Stage, ...]:
        """What must be confirmed, in order. Acknowledging the notice completes the sale."""
        if self.reasons:
            return ()
        return (*(stage for step in self.steps for stage in _STAGES[step]), Stage.ACKNOWLEDGEMENT)


def lapse_date(assessed_on: date) -> date:
    """The first day on which an assessment no longer counts: its anniversary."""
    return add_months(assessed_on, VALID_MONTHS)


def reasons(
    buyer: Buyer, product: Questions[Answer], initiative: str, policy: Policy, day: date
) -> dict[Reason, Answer | bool]:
    """Whether each reason applies: a bool where the buyer and the policy settle it, and otherwise
    the product's answer. So in each line the question to the product must come last."""
    distributor = policy.firm_role == "distributor"
    found: dict[Reason, Answer | bool] = {
        Reason.NO_GRADE: product.lacks_grade(),
        Reason.GRADE_OVERDUE: policy.overdue_grade == "refuse" and _overdue(product, day),
        Reason.NO_MANAGER_GRADE: distributor and product.lacks_manager_grade(),
        Reason.NOT_QUALIFIED: not buyer.qualified and product.is_private(),
    }
    if buyer.professional:
        return found
    recommended = initiative == Initiative.RECOMMENDATION
    within_class_only = recommended or not policy.mismatched_sales
    assessed = buyer.risk_class is not None
    lapsed = buyer.lapses_on is None or day >= buyer.lapses_on
    lowest = buyer.lowest_category or under_age(buyer, day)
    above, outside = _above_class(buyer, product), outside_goals(buyer, product)
    found |= {
        Reason.NO_ASSESSMENT: not assessed,
        Reason.ASSESSMENT_EXPIRED: assessed and lapsed,
        Reason.ASSESSMENT_UNCONFIRMED: assessed and not buyer.confirmed,
        Reason.LOWEST_CATEGORY: lowest and product.graded_above(1),
        Reason.ABOVE_TOLERANCE: within_class_only and above,
        Reason.GOAL_MISMATCH: recommended and outside,
    }
    return found


def decide(buyer: Buyer, product: Product, initiative: str, policy: Policy, day: date) -> Decision:
    found = reasons(buyer, product, initiative, policy, day)
    refused = tuple(name for name, applies in found.items() if applies)
    cautions = {Caution.GRADE_OVERDUE: policy.overdue_grade == "warn" and _overdue(product, day)}
    steps: dict[Step, bool] = {}

    if not buyer.professional:
        needs_care = buyer.person and product.graded_above(policy.elderly_grade - 1)
        born = buyer.birth_dates
        cautions[Caution.AGE_UNKNOWN] = needs_care and not born
        cautions[Caution.AGE_DOUBTFUL] = len(born) > 1
        if not refused:
            steps = {
                Step.MISMATCH_WARNING: _above_class(buyer, product),
                Step.GOAL_WARNING: outside_goals(buyer, product),
                Step.HIGH_RISK_DISCLOSURE: product.grade == 5,
                Step.ELDERLY_CARE: needs_care and _aged(buyer, policy.elderly_age, day),
            }

    return Decision(
        reasons=refused,
        steps=tuple(name for name, applies in steps.items() if applies),
        cautions=tuple(name for name, applies in cautions.items() if applies),
    )


def outside_goals(buyer: Buyer, product: Questions[Answer]) -> Answer | bool:
    """A product whose term or kind is unknown cannot be shown to lie within a stated limit."""
    months, kinds = buyer.term_months, buyer.kinds
    too_long: Any = months is not None and product.may_tie_up_over(months)
    if kinds is None or set(kinds) == _ALL_KINDS:
        return too_long
    other_kind = product.may_be_none_of(kinds)
    return other_kind if too_long is False else too_long | other_kind


def under_age(buyer: Buyer, day: date) -> bool:
    of_age = capacity.begins_on(buyer.birth_dates, self_supporting=buyer.self_supporting)
    return of_age is not None and day < of_age


def holding_is_mismatched(professional: bool, risk_class: int | None, grade: int | None) -> bool:
    """A lapsed class still counts here: it is the last thing known of the holder."""
    return not professional and risk_class is not None and (grade or 0) > risk_class


def _above_class(buyer: Buyer, product: Questions[Answer]) -> Answer | bool:
    return buyer.risk_class is not None and product.graded_above(buyer.risk_class)


def _overdue(product: Questions[Answer], day: date) -> Answer:
    return product.last_reviewed_before(earliest_within(day, VALID_MONTHS))


def _aged(buyer: Buyer, years: int, day: date) -> bool:
    return any(day >= add_months(born, 12 * years) for born in buyer.birth_dates)
