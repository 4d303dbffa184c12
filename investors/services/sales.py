"""From a match to a sale: the investor's confirmations, in order, and the last check."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from audit import ledger
from core import screens
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict, Refusal
from core.templatetags.workbench import when
from investors import actions, filing, firm, offers, trail
from investors.models import Conclusion, Confirmation, Investor, LaterAnswer, Match
from investors.rules import sampling
from investors.rules.decision import Stage, Step
from investors.services import follow_ups, matching
from investors.wording import current_language, said

STATES = ["refused", "open", *Conclusion.Result.values]


def confirm(
    match: Match,
    stage: str,
    *,
    actor: Actor,
    answers: Mapping[str, bool] | None = None,
    recording: str = "",
    language: str | None = None,
) -> Match:
    """Record the next stage. The last one checks the match again, and completes the sale.

    Sending a recorded stage again changes nothing, unless its answers differ: those are kept too.
    A sale that ends here without completing is stored as such, and only then refused.
    """
    with ledger.writing():
        match = _managed(actor, match)
        _confirm(match, stage, actor, answers, recording.strip(), language or current_language())
    conclusion = conclusion_of(match)
    if conclusion and conclusion.result != Conclusion.Result.COMPLETED:
        raise _ended(conclusion)
    if _has_a_no(answers):
        cause = _("The sale was already complete. This “no” is recorded, and raised as a concern.")
        raise Conflict(cause, code="answered_after_sale")
    return match


@ledger.writing()
def stop(match: Match, *, actor: Actor) -> Match:
    """The investor has decided not to buy."""
    match = _managed(actor, match)
    conclusion = conclusion_of(match)
    if conclusion is None:
        _conclude(match, Conclusion.Result.STOPPED, actor)
    elif conclusion.result == Conclusion.Result.COMPLETED:
        raise Conflict(_("The sale is already complete."), code="completed")
    return match


def conclusion_of(match: Match) -> Conclusion | None:
    return getattr(match, "conclusion", None)


def state_of(match: Match) -> str:
    if conclusion := conclusion_of(match):
        return conclusion.result
    return "refused" if match.outcome == Match.Outcome.REFUSED else "open"


def next_stage(match: Match) -> dict[str, Any] | None:
    """Its stored text; None once the sale has ended, and for a refused match."""
    if conclusion_of(match):
        return None
    done = {confirmation.stage for confirmation in match.confirmations.all()}
    return next((text for text in match.texts["stages"] if text["name"] not in done), None)


def cooling_off_ends(match: Match) -> datetime | None:
    hours = match.record["policy"]["cooling_off_hours"]
    if not hours or match.record["buyer"]["professional"]:
        return None
    return match.recorded_at + timedelta(hours=hours)


def _managed(actor: Actor, match: Match) -> Match:
    actor.require(Ability.MANAGE_INVESTORS)
    filing.of_investors(Investor.seen_by(actor).filter(pk=match.investor_id))
    match = Match.find(actor, match.pk, "conclusion", "investor__assessment")
    if match.outcome == Match.Outcome.REFUSED:
        raise Conflict(_("The match was refused, so no sale can follow."), code="match_refused")
    return match


def _confirm(
    match: Match,
    stage: str,
    actor: Actor,
    answers: Mapping[str, bool] | None,
    recording: str,
    language: str,
) -> None:
    due = next_stage(match)
    if first := match.confirmations.filter(stage=stage).first():
        _confirm_again(match, first, actor, answers, recording, language)
        return
    if due is None:
        if match.conclusion.result == Conclusion.Result.COMPLETED:
            raise Conflict(_("The sale is already complete."), code="completed")
        if answers and _has_a_no(answers):  # someone else ended the sale before these were asked
            _keep_later(match, stage, actor, answers, language)
        return
    if stage != due["name"]:
        cause = _("Confirmations go in order, and the next is %s.")
        raise Conflict(cause % screens.term(due["name"], said(due["title"])), code="out_of_order")
    _check_answers(due, answers)

    confirmation = Confirmation(
        organisation=match.organisation,
        match=match,
        stage=stage,
        language=language,
        answers=dict(answers) if answers else None,
        recorded_by=actor.name,
    )
    if stage == Stage.ACKNOWLEDGEMENT:
        _complete(match, confirmation, recording, actor)
        return
    trail.store(actions.CONFIRMED, confirmation, actor=actor, about=match, stage=stage)
    if _has_a_no(answers):
        _conclude(match, Conclusion.Result.STOPPED, actor)


def _confirm_again(
    match: Match,
    first: Confirmation,
    actor: Actor,
    answers: Mapping[str, bool] | None,
    recording: str,
    language: str,
) -> None:
    """Keep answers that differ. A "no" stops the sale, or is raised if it is too late for that."""
    conclusion = conclusion_of(match)
    kept = conclusion.recording if conclusion and first.stage == Stage.ACKNOWLEDGEMENT else ""
    if kept and recording and recording != kept:
        cause = _("The sale is already complete, with the recording %s.")
        raise Conflict(cause % kept, code="completed")
    if not answers or not first.answers or answers == first.answers:
        return
    if not _keep_later(match, first.stage, actor, answers, language):
        return
    # A sale that is open or complete had "yes" throughout, so these answers hold a "no".
    if conclusion is None:
        _conclude(match, Conclusion.Result.STOPPED, actor)
    elif conclusion.result == Conclusion.Result.COMPLETED:
        note = _("After the sale, a “no” was recorded to the further questions.")
        follow_ups.raise_concern(match, note, actor=actor)


def _keep_later(
    match: Match, stage: str, actor: Actor, answers: Mapping[str, bool], language: str
) -> bool:
    """Store answers that came too late to confirm their stage. False if they are stored already."""
    _check_answers(next((t for t in match.texts["stages"] if t["name"] == stage), {}), answers)
    if any(one.answers == answers for one in match.later_answers.all()):
        return False
    later = LaterAnswer(
        organisation=match.organisation,
        match=match,
        stage=stage,
        language=language,
        answers=dict(answers),
        recorded_by=actor.name,
    )
    trail.store(actions.ANSWERED_AGAIN, later, actor=actor, about=match, stage=stage)
    return True


def _check_answers(text: dict[str, Any], answers: Mapping[str, bool] | None) -> None:
    questions = text.get("questions", {})
    if set(answers or ()) != set(questions):
        cause = _("This stage takes an answer to exactly these questions: %s.")
        raise Refusal(cause % (", ".join(questions) or "—"), code="invalid")


def _has_a_no(answers: Mapping[str, bool] | None) -> bool:
    return not all((answers or {}).values())


def _complete(match: Match, confirmation: Confirmation, recording: str, actor: Actor) -> None:
    if match.channel == Match.Channel.BRANCH and not recording:
        cause = _("A sale at a branch needs the reference of its audio or video recording.")
        raise Refusal(cause, code="recording_needed")
    if (ends := cooling_off_ends(match)) and timezone.now() < ends:
        raise Conflict(_("The cooling-off period runs until %s.") % when(ends), code="cooling_off")

    offer = offers.by_code(match.record["product"]["code"])
    buyer, decision = matching.decision_for(match.investor, offer, match.initiative)
    found = {
        "grade": offer.product.grade,
        "risk_class": buyer.risk_class,
        "professional": buyer.professional,
        "reasons": [str(reason) for reason in decision.reasons],
        "steps": [str(step) for step in decision.steps],
    }
    told = {
        "grade": match.grade,
        "risk_class": match.risk_class,
        "professional": match.record["buyer"]["professional"],
        "reasons": [],
        "steps": match.names("steps"),
    }
    if found != told:  # what the investor was told and confirmed is no longer true
        _conclude(match, Conclusion.Result.VOID, actor, check_again=found, recording=recording)
        return

    trail.store(actions.CONFIRMED, confirmation, actor=actor, about=match, stage=confirmation.stage)
    draw = sampling.draw(
        str(match.pk), match.grade or 0, decision.steps, firm.policy(), settings.SECRET_KEY
    )
    _conclude(
        match,
        Conclusion.Result.COMPLETED,
        actor,
        check_again=found,
        recording=recording,
        mismatched=Step.MISMATCH_WARNING in decision.steps,
        cautioned=bool(decision.cautions),
        draw=asdict(draw),
    )
    if draw.chosen:
        follow_ups.open_task(match, draw.rule, actor=actor)


def _conclude(match: Match, result: str, actor: Actor, **fields: Any) -> None:
    conclusion = Conclusion(
        organisation=match.organisation,
        match=match,
        result=result,
        recorded_by=actor.name,
        **fields,
    )
    trail.store(actions.CONCLUDED, conclusion, actor=actor, about=match, result=result)


def _ended(conclusion: Conclusion) -> Conflict:
    if conclusion.result == Conclusion.Result.VOID:
        cause = _("The grade or the investor's standing has changed since the match. Match again.")
        return Conflict(cause, code="match_changed")
    return Conflict(_("The sale was stopped, and cannot be completed."), code="stopped")
