"""Assessing an investor, within the limits of 细则 7."""

from collections.abc import Mapping
from dataclasses import asdict

from django.db.models import Q
from django.utils.translation import gettext as _

from audit import ledger
from core import clock
from core.actor import Actor
from core.errors import Conflict, Refusal
from investors import actions, lookup, trail
from investors.models import Assessment, HistoryEntry, Investor
from investors.rules.decision import lapse_date
from investors.services import questionnaires, sweep
from investors.services.profiles import entry_for

DAILY_LIMIT = 2
YEARLY_LIMIT = 8
STANDING = (
    "assessment",
    "risk_class",
    "lowest_category",
    "unconfirmed",
    "lapses_on",
    "lacks_capacity",
)


@ledger.writing()
def assess(
    investor: Investor,
    answers: Mapping[str, str],
    *,
    actor: Actor,
    version: int | None = None,
    staff: str = "",
) -> Assessment:
    """`answers` maps question ids to option ids; `version` is that of the questions shown."""
    investor = lookup.managed(actor, investor)
    check_limits(investor)
    questionnaire = questionnaires.current(investor.kind)
    if version not in (None, questionnaire.version):
        raise Conflict(
            _("The questionnaire is now version %s: ask its questions.") % questionnaire.version,
            code="questionnaire_changed",
        )
    if wrong := questionnaire.form.faults(answers):
        cause = _("These questions are unknown, or lack one of their own answers: %s.")
        raise Refusal(cause % ", ".join(map(ascii, wrong[:20])), code="invalid")

    result = questionnaire.form.evaluate(answers)
    # Both count as "the last": answering twice must not slip a new class past confirmation.
    earlier = [last for last in (investor.assessment, investor) if last is not None]
    differing = [
        last
        for last in earlier
        if (last.risk_class, last.lowest_category) != (result.risk_class, result.lowest_category)
        and (last.risk_class or last.lowest_category)
    ]
    assessment = Assessment(
        organisation=investor.organisation,
        investor=investor,
        questionnaire=questionnaires.keep(questionnaire, actor=actor),
        assessed_on=clock.today(),
        answers=dict(answers),
        previous_class=differing[0].risk_class if differing else investor.risk_class,
        needs_confirmation=bool(differing),
        staff=staff,
        recorded_by=actor.name,
        **asdict(result),
    )
    assessment.save(force_insert=True)
    adopt(investor, assessment, confirmed=not differing)
    investor.save(update_fields=STANDING)
    after = f"C{result.risk_class}"
    trail.log(actions.ASSESSED, assessment, actor=actor, seals=[assessment], risk_class=after)
    sweep.of_investors([investor.pk], actor=actor)
    return assessment


@ledger.writing()
def confirm_class(assessment: Assessment, *, actor: Actor) -> Assessment:
    """Record that the investor saw the difference and accepts the new class. Safe to repeat."""
    investor = lookup.managed(actor, assessment.investor)
    if investor.assessment_id != assessment.pk:
        raise Conflict(_("A later assessment has replaced this one."), code="assessment_replaced")
    if investor.unconfirmed:
        entry = entry_for(investor, HistoryEntry.Kind.CLASS_CONFIRMED, actor, assessment=assessment)
        _take_class(investor, assessment)
        investor.save(update_fields=STANDING)
        trail.store(actions.CLASS_CONFIRMED, entry, actor=actor)
        sweep.of_investors([investor.pk], actor=actor)
    assessment.investor = investor
    return assessment


@ledger.writing()
def report_change(investor: Investor, *, actor: Actor, note: str) -> Investor:
    """The investor's circumstances have changed, which ends their assessment today."""
    investor = lookup.managed(actor, investor)
    if not note.strip():
        raise Refusal(_("Say what the investor reported."), code="invalid")
    entry = entry_for(
        investor,
        HistoryEntry.Kind.CHANGE_REPORTED,
        actor,
        assessment=investor.assessment,
        note=note,
    )
    if investor.lapses_on:
        investor.lapses_on = min(investor.lapses_on, clock.today())
        investor.save(update_fields=["lapses_on"])
    trail.store(actions.CHANGE_REPORTED, entry, actor=actor)
    return investor


def check_limits(investor: Investor) -> None:
    today = clock.today()
    recent = investor.assessments.filter(assessed_on__gt=clock.add_months(today, -13))
    days = [day for day in recent.values_list("assessed_on", flat=True) if lapse_date(day) > today]
    if len(days) >= YEARLY_LIMIT:
        cause = _("An investor may be assessed 8 times in 12 months. The next can be on %s.")
        raise Conflict(cause % lapse_date(sorted(days)[-YEARLY_LIMIT]), code="yearly_limit")
    if days.count(today) >= DAILY_LIMIT:
        cause = _("An investor may be assessed twice in a day. The next can be tomorrow.")
        raise Conflict(cause, code="daily_limit")


def confirmed_one(investor: Investor) -> Assessment | None:
    """The assessment that gave their class: the latest, unless that awaits confirmation."""
    if not investor.unconfirmed:
        return investor.assessment
    accepted = investor.history.filter(kind=HistoryEntry.Kind.CLASS_CONFIRMED).values("assessment")
    settled = investor.assessments.filter(Q(needs_confirmation=False) | Q(pk__in=accepted))
    return settled.order_by("pk").last()


def adopt(investor: Investor, assessment: Assessment, *, confirmed: bool) -> None:
    """Make it the investor's latest. The caller saves `STANDING`."""
    investor.assessment = assessment
    investor.lapses_on = lapse_date(assessment.assessed_on)
    investor.unconfirmed = True
    investor.lacks_capacity |= assessment.shows_no_capacity  # a protection awaits no confirmation
    if confirmed:
        _take_class(investor, assessment)


def _take_class(investor: Investor, assessment: Assessment) -> None:
    investor.risk_class = assessment.risk_class
    investor.lowest_category = assessment.lowest_category
    investor.lacks_capacity = assessment.shows_no_capacity
    investor.unconfirmed = False
