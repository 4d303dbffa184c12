"""Notices of mismatch, holdings and follow-ups."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.forms import Form
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from core.actor import Actor
from core.errors import named_in_input
from core.templatetags.workbench import BLANK
from core.web.pages import FormPage
from investors import aftercare_forms, forms, tables
from investors.models import FollowUp, Holding, Notice
from investors.services import delivery, follow_ups, holdings
from investors.views.base import InvestorFormPage, OwnedList

RELATED = ("organisation", "investor", "share_class")


class AfterSaleList(OwnedList):
    tabs = [
        ("investors:notices", _("Notices of mismatch")),
        ("investors:follow_ups", _("Follow-ups")),
        ("investors:holdings", _("Investors' holdings")),
        ("investors:closed_notices", _("Closed notices")),
    ]


class Notices(AfterSaleList):
    title = _("Notices of mismatch")
    lead = _("One for each holding whose grade is now above its holder's class.")
    table_class = tables.NoticeTable
    filterset_class = tables.NoticeFilters
    template_name = "investors/notices.html"
    export_name = "notices"
    empty_text = _("No holding is mismatched. Notices appear here when a grade or a class changes.")
    hidden: tuple[str, ...] = ("closure",)
    still_open = True

    def get_rows(self) -> QuerySet:
        rows = Notice.seen_by(self.actor).filter(closed_at__isnull=self.still_open)
        return rows.defer("text").prefetch_related(*RELATED).order_by("-pk")

    @property
    def offers_resending(self) -> bool:
        return self.still_open and _may_resend(self.actor).exists()


class ClosedNotices(Notices):
    title = _("Closed notices")
    lead = _(
        "A notice closes when its holding matches again or is sold, or a newer one replaces it."
    )
    empty_text = _("No notice has been closed yet.")
    hidden = ()
    still_open = False


class NoticePage(FormPage):
    ability = Ability.READ_INVESTORS
    write_ability = Ability.MANAGE_INVESTORS
    template_name = "investors/notice.html"
    title = _("Notice of mismatch")
    form_class = forms.AcknowledgementForm

    @cached_property
    def notice(self) -> Notice:
        return Notice.find(self.actor, self.kwargs["pk"], "investor", "share_class")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        notice = self.notice
        if notice.sent_at and not notice.sent_to:
            kwargs["address_on_file"] = delivery.address_on_file(notice)
        if notice.closure == Notice.Closure.SUPERSEDED:
            later = notice.holding.notices.filter(investor=notice.investor_id, pk__gt=notice.pk)
            kwargs["successor"] = later.order_by("pk").first()
        kwargs["offers_resending"] = _may_resend(self.actor).filter(pk=notice.pk).exists()
        return super().get_context_data(notice=notice, investor=notice.investor, **kwargs)

    def perform(self, form: forms.AcknowledgementForm) -> str:
        notice = delivery.acknowledge(self.notice, actor=self.actor, **form.cleaned_data)
        if (notice.acknowledged_by, notice.note) != (self.actor.name, form.cleaned_data["note"]):
            said = _("Receipt was already recorded, and that record stands. Yours is not saved.")
            messages.warning(self.request, said)
        return self.notice.get_absolute_url()


class MailAgain(FormPage):
    """For the notice in the address, or else for all that could not be mailed."""

    title = _("Mail again")
    submit_label = _("Mail again")
    form_class = Form
    accepts_stale = True  # the service passes over what was delivered or closed meanwhile

    @property
    def ability(self) -> Ability:  # type: ignore[override]
        return delivery.ability_to_resend(self.actor)

    @cached_property
    def notice(self) -> Notice | None:
        return Notice.find(self.actor, self.kwargs["pk"]) if self.kwargs else None

    @property
    def lead(self) -> str:
        rows = delivery.unmailed(self.actor)
        count = (rows.filter(pk=self.notice.pk) if self.notice else rows).count()
        said = _("Notices to mail again: %s. Have the cause of the failure put right first.")
        return said % count

    @property
    def cancel_url(self) -> str:
        return self.notice.get_absolute_url() if self.notice else reverse("investors:notices")

    def perform(self, form: Form) -> str:
        if count := delivery.resend(self.notice, actor=self.actor):
            messages.success(self.request, _("Notices queued to be mailed again: %s.") % count)
        else:
            messages.info(self.request, _("No notice is waiting to be mailed again."))
        return self.cancel_url


def _may_resend(actor: Actor) -> QuerySet:
    rows = delivery.unmailed(actor)
    return rows if actor.can(delivery.ability_to_resend(actor)) else rows.none()


class Holdings(AfterSaleList):
    title = _("Investors' holdings")
    table_class = tables.HoldingTable
    filterset_class = tables.HoldingFilters
    export_name = "holdings"
    empty_text = _("No holdings yet. Load a holdings file, or enter one on an investor's page.")

    def get_rows(self) -> QuerySet:
        rows = Holding.seen_by(self.actor).filter(units__gt=0)
        return rows.prefetch_related(*RELATED).order_by("-pk")


class SetHolding(InvestorFormPage):
    title = _("Enter a holding")
    form_class = aftercare_forms.BalanceForm

    def perform(self, form: aftercare_forms.BalanceForm) -> str:
        investor = self.investor
        with named_in_input():
            holding = holdings.set_holding(investor, actor=self.actor, **form.cleaned_data)
        if form.cleaned_data["account"]:
            said = _("%(fund)s: the balance is %(units)s, the sum of these accounts: %(accounts)s.")
            accounts = ", ".join(one["account"] or BLANK for one in holding.accounts)
            values = {"fund": holding.share_class, "units": f"{holding.units:,.2f}"}
            messages.info(self.request, said % (values | {"accounts": accounts}))
        return self.cancel_url


class FollowUps(AfterSaleList):
    title = _("Follow-ups")
    lead = _("A sample of buyers, a larger one for R5, and every elderly buyer of a high risk.")
    table_class = tables.FollowUpTable
    filterset_class = tables.FollowUpFilters
    export_name = "follow-ups"
    empty_text = _("Nobody to call yet. Buyers are drawn as their sales are completed.")

    def get_rows(self) -> QuerySet:
        related = ("organisation", "investor", "match__share_class")
        return FollowUp.seen_by(self.actor).prefetch_related(*related).order_by("-pk")


class FollowUpPage(FormPage):
    ability = Ability.READ_INVESTORS
    write_ability = Ability.MANAGE_INVESTORS
    template_name = "investors/follow_up.html"
    title = _("Follow-up")
    accepts_stale = True  # a late "no" must reach the service, which overwrites nothing
    form_class = aftercare_forms.CallForm

    @cached_property
    def task(self) -> FollowUp:
        return FollowUp.find(self.actor, self.kwargs["pk"], "investor", "match")

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"points": self.task.points}

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        if not form.is_bound and not self.task.awaits_answers:
            del form.fields["unreachable"]  # a tab opened earlier may still send it, and is told
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(task=self.task, investor=self.task.investor, **kwargs)

    def perform(self, form: aftercare_forms.CallForm) -> str:
        note = form.cleaned_data["note"]
        follow_ups.record_follow_up(self.task, form.answers, actor=self.actor, note=note)
        return self.task.get_absolute_url()


class ActionPage(FormPage):
    ability = Ability.APPROVE
    template_name = "investors/follow_up_action.html"
    title = _("Record what was done")
    form_class = aftercare_forms.ActionForm

    @cached_property
    def task(self) -> FollowUp:
        return FollowUp.find(self.actor, self.kwargs["pk"], "investor")

    @property
    def cancel_url(self) -> str:
        return self.task.get_absolute_url()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(task=self.task, investor=self.task.investor, **kwargs)

    def perform(self, form: aftercare_forms.ActionForm) -> str:
        follow_ups.record_action(self.task, actor=self.actor, **form.cleaned_data)
        return self.cancel_url
