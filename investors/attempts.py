"""Earlier attempts: the refusals, stopped sales and "no" answers that came before a match."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db import models
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.clock import BUSINESS_ZONE
from funds.models import ShareClass
from investors.models import Conclusion, Confirmation, LaterAnswer, Match
from investors.rules import texts
from investors.rules.decision import Stage

WINDOW = timedelta(days=90)
MOST = 20


class Ending(models.TextChoices):
    REFUSED = "refused", _("Refused")
    ANSWERED_NO = "answered_no", _("Answered “no” to a further question")
    STOPPED = "stopped", _("The investor would not buy")


@dataclass(frozen=True)
class Attempt:
    match: Match
    ending: Ending

    def as_data(self) -> dict[str, Any]:
        match = self.match
        return {
            "match": match.pk,
            "code": match.record["product"]["code"],
            "initiative": match.initiative,
            "ending": self.ending.value,
            "reasons": match.names("reasons"),
            "recorded_at": match.recorded_at.astimezone(BUSINESS_ZONE).isoformat(),
        }


def before(match: Match) -> list[Attempt]:
    """The latest first, up to the end of its sale: another tab may have stopped one meanwhile."""
    conclusion = getattr(match, "conclusion", None) if match.pk else None
    if match.outcome == Match.Outcome.REFUSED:
        until = match.recorded_at
    else:
        until = conclusion.recorded_at if conclusion else timezone.now()
    fund = ShareClass.objects.filter(pk=match.share_class_id).values("fund")[:1]
    rows = _attempts(match.investor_id, fund, match.recorded_at - WINDOW, until, Q(pk=match.pk))
    return [Attempt(row, _ending(row)) for row in rows.order_by("-pk")[:MOST]]


def repeating(matches: QuerySet[Match]) -> QuerySet[Match]:
    """Those matches for which `before` finds any."""
    earlier = _attempts(
        OuterRef("investor"),
        OuterRef("share_class__fund"),
        OuterRef("attempts_since"),
        OuterRef("attempts_until"),
        Q(pk=OuterRef("pk")),
    )
    return matches.alias(
        attempts_since=F("recorded_at") - WINDOW,
        attempts_until=Coalesce("conclusion__recorded_at", "recorded_at"),
    ).filter(Exists(earlier))


def _attempts(investor: Any, fund: Any, since: Any, until: Any, itself: Q) -> QuerySet[Match]:
    """A "no" speaks of the investor, so it counts for any product; the rest, for the one fund."""
    # A request that was refused only for want of an assessment or a grade is routine.
    telling = Q(initiative=Match.Initiative.RECOMMENDATION) | Q(grade__gt=F("risk_class"))
    refused = Q(telling, outcome=Match.Outcome.REFUSED, recorded_at__lte=until)
    stopped = Q(conclusion__result=Conclusion.Result.STOPPED, conclusion__recorded_at__lte=until)
    rows = Match.unscoped.filter(~itself, investor=investor, recorded_at__gt=since)
    said_no = Q(first_no__lte=until) | Q(later_no__lte=until)
    return rows.annotate(first_no=_no_in(Confirmation), later_no=_no_in(LaterAnswer)).filter(
        said_no | Q(refused | stopped, share_class__fund=fund)
    )


def _no_in(model: type[Confirmation | LaterAnswer]) -> models.Subquery:
    """When a match's first "no" of this kind was recorded."""
    questions = texts.catalogue()["stages"][Stage.ELDERLY_QUESTIONS]["questions"]
    a_no = Q(*((f"answers__{name}", False) for name in questions), _connector=Q.OR)
    rows = model.unscoped.filter(a_no, match=OuterRef("pk"), stage=Stage.ELDERLY_QUESTIONS)
    return models.Subquery(rows.order_by("pk").values("recorded_at")[:1])


def _ending(match: Any) -> Ending:
    if match.outcome == Match.Outcome.REFUSED:
        return Ending.REFUSED
    return Ending.ANSWERED_NO if match.first_no or match.later_no else Ending.STOPPED
