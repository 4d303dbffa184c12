"""The file that a manager gives its distributors: its grades, with their factors (细则 6).

It is a file of the kind `grades`, so a distributor loads it as it comes.
"""

from datetime import date
from typing import TYPE_CHECKING, Any

from django.db.models import Count, Q, QuerySet
from django.utils.translation import gettext as _

from core import clock
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict, Refusal
from core.spreadsheets import Sheet
from funds import events, finding
from funds.models import OutsideGrade
from ratings.grades import reading
from ratings.models import GradeRecord

if TYPE_CHECKING:
    from ratings.engine import FactorLine

HEADER = ["code", "name", "date", "grade", "source", "publisher", "factors"]
_COMPANY = "share_class__fund__company__name"


def companies(on: date | None = None) -> list[dict[str, Any]]:
    """Each with its `name` (None for funds that state no company), its graded `classes`, and
    those of them `without_factors`."""
    counted = _records(on).values_list(_COMPANY).order_by(_COMPANY)
    return [
        {"name": name, "classes": classes, "without_factors": without}
        for name, classes, without in counted.annotate(
            every=Count("pk"), without=Count("pk", filter=Q(run=None))
        )
    ]


def sheet(*, actor: Actor, company: str = "", on: date | None = None) -> Sheet:
    """A class that the method never graded has no factors, and its cell stays blank."""
    actor.require(Ability.READ_GRADES)
    require_manager()
    publisher = _publisher(actor, company, on)
    records = _records(on).filter(**{_COMPANY: publisher}).select_related("share_class")
    rows = [
        [
            one.share_class.code,
            one.share_class.name,
            clock.business_date(one.starts_at),
            reading.grade_name(one.grade),
            OutsideGrade.Source.MANAGER.value,
            publisher,
            factors_of(one),
        ]
        for one in records.order_by("share_class__code")
    ]
    return Sheet("grades", HEADER, rows)


def require_manager() -> None:
    if any(events.is_distributor()):
        raise Conflict(_("The firm is set up as a distributor, so its grades are no manager's."))


def factors_of(record: GradeRecord) -> str:
    """What distributors may read on the grade's page, as lines of text."""
    from funds.reading import limits

    why = reading.public_explanation(record)
    if why is None:
        return ""
    verdict = " ".join(filter(None, [why.sub_grade or why.grade, why.status_text]))
    score = why.score and f"{_('Score')} {why.score}"
    lines = [
        _("The manager states: %s") % reading.public_basis(record),
        " · ".join(filter(None, [why.method, why.as_of, verdict, score])),
        *why.rules,
        *map(_factor, why.factors),
    ]
    if why.missing:
        lines.append(_("Missing inputs: %s") % " · ".join(why.missing))
    text = "\n".join(dict.fromkeys(lines))
    return text if len(text) <= limits.FACTORS else f"{text[: limits.FACTORS - 1]}…"


def _factor(line: "FactorLine") -> str:
    points = _("%s points") % line.points + (f" × {line.weight}" if line.weight else "")
    return f"{line.title}: {line.value} → {points}" if line.value else f"{line.title}: {points}"


def _records(on: date | None) -> QuerySet[GradeRecord]:
    ended = Q(share_class__fund__terminated__lte=on or clock.today())
    return GradeRecord.objects.in_force(reading.moment_of(on)).exclude(ended)


def _publisher(actor: Actor, company: str, on: date | None) -> str | None:
    """A firm may grade other companies' funds too, and is not their manager."""
    names = [one["name"] for one in companies(on)]
    if len(names) > 1 and not actor.can(Ability.READ_FUNDS):
        raise Conflict(_("The firm grades several companies' funds. Ask its staff for the file."))
    if company:
        wanted = finding.company(company).name
        names = [name for name in names if name == wanted]
    if not names:
        raise Conflict(_("No grade is in force, so there is nothing to hand over."))
    if len(names) > 1:
        cause = _("The firm grades several companies' funds. Name the one that it is: %s.")
        raise Refusal(cause % ", ".join([name for name in names if name][:10]))
    return names[0]
