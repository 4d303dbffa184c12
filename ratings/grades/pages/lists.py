"""Staff's lists of overrides, adjustments and reviews."""

from datetime import date
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Q, QuerySet
from django.urls import reverse, reverse_lazy
from django.utils.html import format_html, format_html_join
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from core import clock
from core.abilities import Ability
from core.templatetags import workbench
from core.web.columns import GradeColumn, NumberColumn, WhenColumn
from core.web.forms import DateInput
from core.web.lists import Action, ListPage
from ratings.grades import inputs, reading, reviews
from ratings.grades.pages.public import ClassTable, OfClasses
from ratings.models import Override, Review

TONES: dict[str, str] = {Override.Status.PENDING: "warn", Override.Status.APPROVED: "ok"}


class OverrideTable(ClassTable):
    grade = GradeColumn(_("Grade"))
    status = tables.Column(_("Status"), linkify=True)
    starts = WhenColumn(_("First day"))
    expires = WhenColumn(_("Last day"))
    proposer = tables.Column(_("Asked for by"), accessor="proposal__proposer_name")
    reason = tables.Column(_("Reason"), accessor="proposal__reason", orderable=False)

    def render_status(self, record: Override) -> str:
        return workbench.badge(record.state.label, TONES.get(record.state, ""))

    def value_status(self, record: Override) -> str:
        return str(record.state.label)


class OverrideFilters(django_filters.FilterSet):
    status = django_filters.ChoiceFilter(
        label=_("Status"),
        choices=Override.Status.choices,
        method=lambda rows, name, value: rows.filter(reading.overrides_in(value)),
    )
    ending = django_filters.DateFilter("expires", "lte", label=_("Ends by"), widget=DateInput)


class Overrides(OfClasses):
    ability = Ability.READ_FUNDS
    title = _("Overrides")
    lead = _("Grades set by people, each for a year at most.")
    table_class = OverrideTable
    filterset_class = OverrideFilters
    empty_text = _("There is no override. Propose one here, or from a fund's page.")
    export_name = "overrides"
    actions = [
        Action(
            _("Propose an override"), reverse_lazy("ratings:override_new"), Ability.PROPOSE, True
        )
    ]

    def get_rows(self) -> QuerySet:
        return Override.objects.select_related("share_class", "proposal").order_by("-pk")


class AdjustmentTable(tables.Table):
    subject = tables.Column(
        _("Fund or company"),
        accessor="proposal__label",
        linkify=lambda record: record.proposal.get_absolute_url(),
    )
    points = NumberColumn(_("Points"), places=2)
    starts = WhenColumn(_("First day"))
    expires = WhenColumn(_("Last day"))
    proposer = tables.Column(_("Asked for by"), accessor="proposal__proposer_name")
    reason = tables.Column(_("Reason"), accessor="proposal__reason", orderable=False)
    revoked_at = WhenColumn(_("Revoked at"))
    steps = tables.Column("", empty_values=(), orderable=False, exclude_from_export=True)

    def render_steps(self, record: Any) -> str:
        if record.revoked_at or not self.request.user.has_perm(Ability.PROPOSE):
            return ""
        address = reverse("ratings:adjustment_revoke", args=[record.pk])
        return format_html('<a href="{}">{}</a>', address, _("Revoke a score adjustment"))


class AdjustmentFilters(django_filters.FilterSet):
    on = django_filters.DateFilter(label=_("In force on"), widget=DateInput, method="in_force")

    def in_force(self, rows: QuerySet, name: str, day: date) -> QuerySet:
        return rows.filter(
            Q(revoked_at=None) | Q(revoked_at__gt=clock.end_of(day)),
            starts__lte=day,
            expires__gte=day,
        )


class Adjustments(ListPage):
    ability = Ability.READ_FUNDS
    template_name = "ratings/grades/list.html"
    title = _("Score adjustments")
    lead = _("Signed-off points. Methods that take them add them to the score in later runs.")
    table_class = AdjustmentTable
    filterset_class = AdjustmentFilters
    search_fields = ("proposal__label", "proposal__reason")
    empty_text = _("There is no score adjustment. Propose one here, or from a fund's page.")
    export_name = "adjustments"
    actions = [
        Action(_("Adjust a score"), reverse_lazy("ratings:adjustment_new"), Ability.PROPOSE, True)
    ]

    def get_rows(self) -> QuerySet:
        return inputs.adjustments().select_related("proposal").order_by("-pk")


class ReviewTable(ClassTable):
    cause = tables.Column(_("What happened"))
    opened_at = WhenColumn(_("Opened at"))
    run_id = tables.Column(
        _("Run"), linkify=lambda value: value and reverse("ratings:run", args=[value])
    )
    steps = tables.Column("", empty_values=(), orderable=False, exclude_from_export=True)

    def render_steps(self, record: Review) -> str:
        user, link = self.request.user, '<a href="{}">{}</a> '
        links: list[tuple[Any, ...]] = []
        if user.has_perm(Ability.PROPOSE):
            query = urlencode({"code": record.share_class.code})
            links.append((f"{reverse('ratings:override_new')}?{query}", _("Propose an override")))
        if user.has_perm(Ability.APPROVE):
            links.append((reverse("ratings:review_close", args=[record.pk]), _("Close the review")))
        return format_html_join("· ", link, links)


class ReviewFilters(django_filters.FilterSet):
    cause = django_filters.ChoiceFilter(label=_("What happened"), choices=Review.Cause.choices)


class Reviews(OfClasses):
    ability = Ability.READ_FUNDS
    title = _("Open reviews")
    lead = _("Each closes by itself when a later grade is published or renewed, or overridden.")
    table_class = ReviewTable
    filterset_class = ReviewFilters
    empty_text = _("Nothing is waiting for review.")
    export_name = "reviews"

    def get_rows(self) -> QuerySet:
        return reviews.still_open().select_related("share_class").order_by("pk")
