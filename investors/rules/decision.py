"""The matching decision. Pages, the API, batches and the last check of a sale all call `decide`."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from core.clock import add_months
from investors.rules import capacity
from investors.rules.policy import Policy
from investors.rules.products import ProductKind

RULES_VERSION = 2  # stored with each match; raise it with any change to what `decide` answers
VALID_MONTHS = 12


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


def decide(buyer: Buyer, product: Product, initiative: str, policy: Policy, day: date) -> Decision:
    grade = 0 if product.terminated else product.grade or 0
    overdue = bool(grade) and _overdue(product, day)
    reasons = {
        Reason.NO_GRADE: not grade,
        Reason.GRADE_OVERDUE: overdue and policy.overdue_grade == "refuse",
        Reason.NO_MANAGER_GRADE: policy.firm_role == "distributor" and not product.manager_graded,
        Reason.NOT_QUALIFIED: product.private and not buyer.qualified,
    }
    cautions = {Caution.GRADE_OVERDUE: overdue and policy.overdue_grade == "warn"}
    steps: dict[Step, bool] = {}

    if not buyer.professional:
        recommended = initiative == Initiative.RECOMMENDATION
        assessed = buyer.risk_class is not None
        lapsed = buyer.lapses_on is None or day >= buyer.lapses_on
        above = buyer.risk_class is not None and grade > buyer.risk_class
        outside = outside_goals(buyer, product)
        lowest = buyer.lowest_category or under_age(buyer, day)
        needs_care = buyer.person and grade >= policy.elderly_grade
        reasons |= {
            Reason.NO_ASSESSMENT: not assessed,
            Reason.ASSESSMENT_EXPIRED: assessed and lapsed,
            Reason.ASSESSMENT_UNCONFIRMED: assessed and not buyer.confirmed,
            Reason.LOWEST_CATEGORY: lowest and grade > 1,
            Reason.ABOVE_TOLERANCE: above and (recommended or not policy.mismatched_sales),
            Reason.GOAL_MISMATCH: outside and recommended,
        }
        steps = {
            Step.MISMATCH_WARNING: above,
            Step.GOAL_WARNING: outside,
            Step.HIGH_RISK_DISCLOSURE: grade == 5,
            Step.ELDERLY_CARE: needs_care and _aged(buyer, policy.elderly_age, day),
        }
        cautions[Caution.AGE_UNKNOWN] = needs_care and not buyer.birth_dates
        cautions[Caution.AGE_DOUBTFUL] = len(buyer.birth_dates) > 1

    refused = tuple(name for name, applies in reasons.items() if applies)
    return Decision(
        reasons=refused,
        steps=() if refused else tuple(name for name, applies in steps.items() if applies),
        cautions=tuple(name for name, applies in cautions.items() if applies),
    )


def outside_goals(buyer: Buyer, product: Product) -> bool:
    """A product whose term or kind is unknown cannot be shown to lie within a stated limit."""
    too_long = buyer.term_months is not None and (
        product.term_months is None or product.term_months > buyer.term_months
    )
    limits_kinds = buyer.kinds is not None and set(buyer.kinds) != set(ProductKind)
    return too_long or (limits_kinds and product.kind not in (buyer.kinds or ()))


def under_age(buyer: Buyer, day: date) -> bool:
    of_age = capacity.begins_on(buyer.birth_dates, self_supporting=buyer.self_supporting)
    return of_age is not None and day < of_age


def holding_is_mismatched(professional: bool, risk_class: int | None, grade: int | None) -> bool:
    """A lapsed class still counts here: it is the last thing known of the holder."""
    return not professional and risk_class is not None and (grade or 0) > risk_class


def _overdue(product: Product, day: date) -> bool:
    return product.reviewed_on is None or day > add_months(product.reviewed_on, VALID_MONTHS)


def _aged(buyer: Buyer, years: int, day: date) -> bool:
    return any(day >= add_months(born, 12 * years) for born in buyer.birth_dates)
