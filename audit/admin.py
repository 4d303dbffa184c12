from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from audit import changes, signoff
from audit.backoffice.admins import ReadOnlyAdmin, ReadOnlyInline, actor_of
from audit.models import Decision, Event, Proposal
from core.abilities import Ability


class _Reasoned:
    @admin.display(description=_("Reason"))
    def why(self, row: Event | Proposal | Decision) -> str:
        return row.why


@admin.register(Event)
class EventAdmin(_Reasoned, ReadOnlyAdmin):
    read_ability = Ability.READ_LEDGER
    list_display: Any = ["id", "at", "actor_name", "channel", "title", "subject", "why"]
    fields = [*list_display, "change", "hash"]
    search_fields = ["actor_name__exact", "action__exact"]
    sortable_by = ["id", "at", "actor_name"]
    ordering = ["-id"]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        events = super().get_queryset(request).defer("keys_json", "seals_json")
        return signoff.with_proposals(events)

    @admin.display(description=pgettext_lazy("ledger", "Action"))
    def title(self, event: Event) -> str:
        return event.title

    @admin.display(description=pgettext_lazy("ledger", "Subject"))
    def subject(self, event: Event) -> str:
        return changes.subject_of(event)

    @admin.display(description=pgettext_lazy("proposal", "Change"))
    def change(self, event: Event) -> str:
        return format_html_join("", "<div>{}</div>", ([row] for row in changes.changes(event)))


class DecisionInline(_Reasoned, ReadOnlyInline):
    model = Decision
    fields = ["at", "actor_name", "verdict", "why"]
    readonly_fields = ["why"]


@admin.register(Proposal)
class ProposalAdmin(_Reasoned, ReadOnlyAdmin):
    list_display: Any = ["label", "title", "status", "proposer_name", "proposed_at", "why"]
    fields = [*list_display, "decided_at"]
    list_filter = ["status"]
    search_fields = ["label", "proposer_name"]
    inlines = [DecisionInline]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return signoff.visible_to(actor_of(request)).defer("concerns").order_by("-id")

    @admin.display(description=pgettext_lazy("proposal", "Kind"), ordering="kind")
    def title(self, proposal: Proposal) -> Any:
        return proposal.rules.title
