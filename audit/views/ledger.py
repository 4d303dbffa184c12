"""The auditors' pages: the ledger, one event, and verification."""

from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import Any

import django_tables2 as tables
from django import forms
from django.apps import apps
from django.core.exceptions import ObjectDoesNotExist
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.html import format_html
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from audit import changes, signoff, words
from audit.filters import EventFilter
from audit.models import Event
from audit.models.events import GENESIS, HASHED
from audit.verification import Checkpoint, on_request
from core.abilities import Ability
from core.web.columns import WhenColumn
from core.web.lists import Action, ListPage
from core.web.pages import FormPage, Page

SHOWN = 200


class EventTable(tables.Table):
    id = tables.Column("#", linkify=True)
    at = WhenColumn(pgettext_lazy("ledger", "Time"))
    actor_name = tables.Column(pgettext_lazy("ledger", "Person"))
    title = tables.Column(
        pgettext_lazy("ledger", "Action"),
        order_by="action",
        linkify=True,
        attrs={"td": {"class": "nowrap"}},
    )
    subject_label = tables.Column(pgettext_lazy("ledger", "Subject"), orderable=False)
    change = tables.Column(pgettext_lazy("proposal", "Change"), orderable=False, empty_values=())
    reason = tables.Column(
        _("Reason"), accessor="why", orderable=False, attrs={"td": {"class": "lines"}}
    )

    def render_actor_name(self, record: Event) -> str:
        way = " · ".join(filter(None, [record.role_title, record.get_channel_display()]))
        return format_html('{}<div class="muted small nowrap">{}</div>', record.actor_name, way)

    def value_actor_name(self, value: str) -> str:
        return value

    def render_subject_label(self, record: Event) -> str:
        return changes.subject_of(record)

    def render_change(self, record: Event) -> str:
        return format_html('<span class="small lines">{}</span>', changes.in_brief(record, 80))

    def value_change(self, record: Event) -> str:
        return "; ".join(map(str, changes.changes(record)))

    def render_reason(self, value: str) -> str:
        return Truncator(value).chars(120)

    def value_reason(self, value: str) -> str:
        return value


class ExportedEventTable(EventTable):
    channel = tables.Column(pgettext_lazy("ledger", "Way in"), orderable=False)
    role_title = tables.Column(_("role"), orderable=False)
    hash = tables.Column(pgettext_lazy("ledger", "Hash"), orderable=False)


class Ledger(ListPage):
    ability = Ability.READ_LEDGER
    title = _("Ledger")
    lead = _("Every change: who made it, when and why. Nothing here can be altered or removed.")
    filterset_class = EventFilter
    search_fields = ("subject_label", "reason")
    search_hint = _("Words in the subject or the reason")
    empty_text = _("Nothing has been recorded yet. Every change will appear here by itself.")
    export_name = "ledger"
    actions = [Action(_("Verify the ledger"), reverse_lazy("audit:verify"))]

    def get_rows(self) -> QuerySet:
        return signoff.with_proposals(
            Event.objects.defer("keys_json", "seals_json").order_by("-id")
        )

    def search(self, rows: QuerySet, text: str) -> QuerySet:
        return words.search(rows, text)

    def get_table(self, rows: Any) -> tables.Table:
        return (ExportedEventTable if "export" in self.request.GET else EventTable)(rows)


class EventPage(Page):
    ability = Ability.READ_LEDGER
    template_name = "audit/event.html"

    @cached_property
    def event(self) -> Event:
        return get_object_or_404(signoff.with_proposals(Event.objects.all()), pk=self.kwargs["pk"])

    @cached_property
    def previous_hash(self) -> str:
        earlier = Event.objects.filter(pk=self.event.pk - 1).values_list("hash", flat=True)
        return earlier.first() or GENESIS

    @property
    def title(self) -> str:
        return str(self.event)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.GET.get("export") != "json":
            return super().get(request, *args, **kwargs)
        content = {name: getattr(self.event, name) for name in (*HASHED, "hash")}
        content["at"] = self.event.at.isoformat(timespec="microseconds")
        return JsonResponse(
            {"previous": self.previous_hash, **content},
            headers={"Content-Disposition": f'attachment; filename="event-{self.event.pk}.json"'},
        )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        event = self.event
        rows = list(islice(changes.changes(event), SHOWN + 1))
        funds = [key.removeprefix("fund:") for key in event.keys if key.startswith("fund:")]
        return super().get_context_data(
            event=event,
            changes=rows[:SHOWN],
            is_cut=len(rows) > SHOWN,
            funds=funds[:30],
            more_funds=len(funds[30:]),
            sealed=sum(map(len, event.seals.values())),
            subject=changes.subject_of(event),
            subject_url=_page_of_subject(event),
            **kwargs,
        )


def _page_of_subject(event: Event) -> str:
    """Whoever reads the ledger may read every record that has a page."""
    with suppress(LookupError, ValueError, AttributeError, ObjectDoesNotExist):
        rows = apps.get_model(event.subject_type)._base_manager
        return rows.get(pk=event.subject_id).get_absolute_url()
    return ""


class CheckpointForm(forms.Form):
    checkpoint = forms.CharField(
        label=_("A checkpoint that you kept"),
        help_text=_("Optional. With one, a ledger that was cut short or rewritten shows too."),
        required=False,
        max_length=100,
    )


class Verify(FormPage):
    ability = Ability.READ_LEDGER
    template_name = "audit/verify.html"
    form_class = CheckpointForm
    title = submit_label = _("Verify the ledger")
    lead = _("Checks every event's hash, and the grades, approvals, runs and sales against them.")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            job=on_request.open_job(), last=on_request.latest(), head=Checkpoint.latest(), **kwargs
        )

    def perform(self, form: Any) -> str:
        on_request.ask(form.cleaned_data["checkpoint"], actor=self.actor)
        return reverse("audit:verify")
