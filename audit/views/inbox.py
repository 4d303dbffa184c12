"""The list of proposals."""

from collections.abc import Collection
from functools import cached_property
from typing import Any

import django_filters as filters
import django_tables2 as tables
from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from audit import signoff
from audit.models import Decision, Proposal
from audit.proposal_kinds import KINDS
from core.abilities import Ability
from core.templatetags.workbench import badge
from core.web.columns import WhenColumn
from core.web.lists import ListPage

TONES = {"pending": "warn", "approved": "ok", "rejected": "bad"}
TABS = {
    "pending": pgettext_lazy("proposal", "Pending"),
    "waiting": _("Waiting for me"),
    "mine": _("My proposals"),
    "all": _("All proposals"),
}


class ProposalTable(tables.Table):
    id = tables.Column("#")
    kind = tables.Column(pgettext_lazy("proposal", "Kind"))
    label = tables.Column(pgettext_lazy("ledger", "Subject"), linkify=True)
    summary = tables.Column(pgettext_lazy("proposal", "Change"), orderable=False)
    reason = tables.Column(_("Reason"), accessor="why", orderable=False)
    proposer_name = tables.Column(pgettext_lazy("proposal", "Proposed by"))
    proposed_at = WhenColumn(pgettext_lazy("proposal", "Proposed"), order_by="id")
    status = tables.Column(_("Status"), attrs={"td": {"class": "nowrap"}})

    stale: Collection[int] = ()

    def render_kind(self, record: Proposal) -> str:
        return str(record.rules.title)

    def render_reason(self, value: str) -> str:
        return value if len(value) < 60 else value[:59] + "…"

    def value_reason(self, value: str) -> str:
        return value

    def render_status(self, record: Any) -> str:
        state = record.get_status_display()
        if record.is_pending and record.approvals_needed > 1:
            state = f"{state} {record.approvals or 0}/{record.approvals_needed}"
        urgent = badge(_("Urgent"), "bad") if record.is_pending and record.escalated_at else ""
        stale = badge(pgettext_lazy("proposal", "Stale"), "bad") if record.pk in self.stale else ""
        return format_html("{} {} {}", badge(state, TONES.get(record.status, "")), urgent, stale)

    def value_status(self, record: Proposal) -> str:
        return record.get_status_display()


class ProposalFilter(filters.FilterSet):
    kind = filters.ChoiceFilter(
        label=pgettext_lazy("proposal", "Kind"),
        choices=lambda: [(name, kind.title) for name, kind in KINDS.items()],
    )
    status = filters.ChoiceFilter(label=_("Status"), choices=Proposal.Status.choices)


class Inbox(ListPage):
    ability = Ability.READ_FUNDS
    template_name = "audit/inbox.html"
    title = _("Sign-off")
    lead = _("Nothing here takes effect until someone other than its proposer approves it.")
    table_class = ProposalTable
    filterset_class = ProposalFilter
    search_fields = ("label", "reason", "proposer_name")
    search_hint = _("Subject, reason or proposer")
    empty_text = _("No proposal is here. Proposals start from a run, a fund or a method.")
    export_name = "proposals"

    @cached_property
    def tabs(self) -> dict[str, Any]:
        shown = {"waiting": Ability.APPROVE, "mine": Ability.PROPOSE}
        return {
            name: title
            for name, title in TABS.items()
            if self.actor.can(shown.get(name, self.ability))
        }

    @cached_property
    def tab(self) -> str:
        asked = self.request.GET.get("show", "")
        usual = "all" if self.request.GET.get("status") else "pending"
        return asked if asked in TABS else usual

    def get_rows(self) -> QuerySet:
        rows = signoff.visible_to(self.actor)
        if self.tab == "pending":
            rows = rows.filter(status=Proposal.Status.PENDING)
        elif self.tab == "waiting":
            rows = signoff.waiting_for(self.actor)
        elif self.tab == "mine":
            rows = rows.filter(proposer=self.actor.user)
        given = Decision.objects.filter(proposal=OuterRef("pk")).order_by().values("proposal")
        approvals = Subquery(given.annotate(count=Count("pk")).values("count"))
        rows = rows.defer("concerns").prefetch_related("decisions")  # a summary may read them
        return rows.annotate(approvals=approvals).order_by("-id")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        self.table.stale = signoff.stale_among(row.record for row in context["rows"])
        context["narrowed"] = any(self.request.GET.get(key) for key in ("q", "kind", "status"))
        return context
