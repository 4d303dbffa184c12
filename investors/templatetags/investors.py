"""Filters for the investors' pages."""

from typing import Any

from dateutil.relativedelta import relativedelta
from django import template
from django.utils.html import format_html
from django.utils.translation import gettext, pgettext

from core import clock
from core.templatetags.workbench import BLANK, badge
from investors import wording
from investors.models import Conclusion, FollowUp, Investor, Match, Notice
from investors.models.people import RiskClass
from investors.rules import texts

register = template.Library()

register.filter("said", wording.said)
register.filter("means_title", lambda name: wording.MEANS[name])
register.filter("term", wording.term)
register.filter("product_kinds", wording.kinds)

TONES: dict[str, str] = {
    Match.Outcome.ALLOWED: "ok",
    Match.Outcome.CONFIRM: "warn",
    Match.Outcome.REFUSED: "bad",
    Conclusion.Result.COMPLETED: "ok",
    Conclusion.Result.VOID: "bad",
    Notice.Status.PENDING: "warn",
    Notice.Status.SENT: "info",
    Notice.Status.FAILED: "bad",
    Notice.Status.ACKNOWLEDGED: "ok",
    FollowUp.Status.OPEN: "info",
    FollowUp.Status.CLEAR: "ok",
    FollowUp.Status.CONCERN: "bad",
    FollowUp.Status.UNREACHABLE: "warn",
}


@register.filter
def state(record: Any, field: str) -> str:
    """A field with choices, as a badge."""
    return badge(getattr(record, f"get_{field}_display")(), TONES.get(getattr(record, field), ""))


@register.filter
def risk_class(value: int | None) -> str:
    """Coloured like the highest grade that it suits."""
    if not value:
        return BLANK
    return format_html('<span class="grade grade-{}">{}</span>', value, RiskClass(value).label)


@register.filter
def standing(investor: Investor) -> str:
    return badge(*standing_of(investor))


def standing_of(investor: Investor) -> tuple[str, str]:
    """Whether the investor can be matched today, in a word and a tone."""
    if investor.professional:
        return gettext("Professional investor"), "info"
    if investor.assessment_id is None:
        return gettext("Not assessed"), "warn"
    if investor.has_lapsed:
        return gettext("Assessment lapsed"), "bad"
    if investor.unconfirmed:
        return gettext("Class awaits confirmation"), "warn"
    if investor.under_age:
        return gettext("Minor: lowest category"), "warn"
    if investor.lowest_category:
        return gettext("Lowest category"), "warn"
    return pgettext("assessment", "Valid"), "ok"


@register.filter
def age(investor: Investor) -> str:
    """In years; both, where the birth date and the identity number disagree."""
    if investor.kind != Investor.Kind.PERSON:
        return BLANK
    born = filter(None, (investor.birth_date, investor.identity.birth_date))
    years = sorted({relativedelta(clock.today(), day).years for day in born})
    return " / ".join(map(str, years)) or gettext("Age unknown")


@register.filter
def cited(text: dict[str, Any]) -> str:
    """A stored text in the reader's language, with its article."""
    if "article" not in text:
        return wording.said(text)
    return format_html('{} <span class="article">{}</span>', wording.said(text), text["article"])


@register.filter
def plainly(value: Any) -> str:
    if isinstance(value, bool):
        return gettext("Yes") if value else gettext("No")
    return value or BLANK


@register.filter
def answered(record: Any, question: str) -> str:
    return plainly(record.answers[question])


@register.simple_tag
def rules_cited() -> str:
    return wording.said(texts.catalogue()["sources"])
