"""Grades on other pages: a fund's, a run's and the home page."""

from collections.abc import Iterator
from datetime import timedelta

from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from audit import signoff
from core import clock
from core.abilities import Ability
from core.actor import Actor
from core.errors import Refusal
from core.web.attention import Card, Line, capped_count
from core.web.lists import Action
from funds.models import ShareClass
from ratings.grades import (
    account,
    actions,
    forms,
    holds,
    inputs,
    notes,
    overrides,
    publishing,
    reading,
    reviews,
)
from ratings.models import GradeRecord, Override, Run
from ratings.models.grades import lapsed_before
from ratings.runs.events import Panel

MONTH = timedelta(days=30)
LINES = 5


def of_fund(request: HttpRequest, share_class: ShareClass) -> Iterator[Panel]:
    record, now = reading.grade_in_force(share_class), timezone.now()
    query = urlencode({"code": share_class.code})
    pending = overrides.pending_about(share_class)
    records = share_class.grade_records.standing().order_by("-pk")
    last_published = {share_class.pk: record.publication_id if record else None}
    context = {
        "record": record,
        "pending": pending,
        "fall_pending": any(one.kind == actions.FALL for one in pending),
        "coming": records.changes().filter(starts_at__gt=now).reverse(),
        "open_reviews": reviews.still_open().filter(share_class=share_class),
        "holds": map(notes.of_hold, holds.standing(last_published).values()),
        "other_overrides": share_class.overrides.filter(
            reading.overrides_in(Override.Status.APPROVED)
        ).exclude(pk=(record.override_id if record else None) or 0),
        "finding": inputs.finding_of(share_class.fund),
    }
    url = f"{reverse('ratings:override_new')}?{query}"
    buttons = [Action(_("Propose an override"), url, Ability.PROPOSE, primary=True)]
    if record and record.run and record.run.version.method.score.adjustments:
        url = f"{reverse('ratings:adjustment_new')}?{query}"
        buttons.append(Action(_("Adjust a score"), url, Ability.PROPOSE))
    yield Panel("ratings/grades/panel_in_force.html", context, order=10, actions=buttons)
    past = {
        "entries": account.until([share_class.pk], now)[::-1],
        "period_form": forms.PeriodForm(auto_id="pack_%s"),
    }
    yield Panel("ratings/grades/panel_timeline.html", past, order=60)


def of_run(request: HttpRequest, run: Run) -> Iterator[Panel]:
    try:
        publishing.require_publishable(run)
    except Refusal:
        return
    proposals = list(signoff.about(run).filter(kind=actions.PUBLISH))
    buttons = []
    if not any(one.is_pending and not publishing.is_stale(one) for one in proposals):
        url = reverse("ratings:run_submit", args=[run.pk])
        buttons.append(Action(_("Submit for publication"), url, Ability.PROPOSE, not proposals))
    context = {"proposals": proposals, "automatic": run.purpose != Run.Purpose.MANUAL}
    yield Panel("ratings/grades/panel_run.html", context, order=10, actions=buttons)


def cards(actor: Actor) -> Iterator[Card]:
    if not actor.can(Ability.READ_GRADES):
        return
    today, now, grades = clock.today(), timezone.now(), reverse("ratings:grades")
    if not actor.can(Ability.READ_FUNDS):
        changes = GradeRecord.objects.changes().filter(starts_at__gt=now - MONTH)
        url = f"{reverse('ratings:grade_changes')}?since={today - MONTH}&first=no"
        count = capped_count(changes.exclude(previous=None))
        yield Card(_("Grades changed in the last 30 days"), count, url, order=40)
        return
    overdue = reviews.overdue()
    lines = _lines(overdue)
    url = f"{grades}?review=overdue"
    yield Card(_("Grades overdue for review"), capped_count(overdue), url, 15, True, lines)
    soon = reviews.overdue(today + MONTH).filter(reviewed_on__gte=lapsed_before(today))
    yield Card(
        _("Grades that lapse within 30 days"), capped_count(soon), f"{grades}?review=soon", 35
    )
    yield Card(
        _("Open reviews"), capped_count(reviews.still_open()), reverse("ratings:reviews"), 30
    )
    ending = Override.objects.filter(
        status=Override.Status.APPROVED, expires__range=(today, today + MONTH)
    )
    url = f"{reverse('ratings:overrides')}?status=approved&ending={today + MONTH}"
    yield Card(_("Overrides that end within 30 days"), capped_count(ending), url, order=36)


def _lines(records: QuerySet[GradeRecord]) -> list[Line]:
    return [
        Line(
            str(one.share_class),
            reverse("ratings:fund", args=[one.code]),
            str(one.review_due),
            one.grade,
        )
        for one in records.select_related("share_class").order_by("reviewed_on")[:LINES]
    ]
