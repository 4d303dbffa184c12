"""All fee classes grouped in one step, after a look at what that would do."""

from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.urls import reverse_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from core.web.forms import ReasonForm
from core.web.pages import FormPage
from funds.services import fee_classes

SHOWN = 10


class GroupingForm(ReasonForm):
    mark = forms.CharField(widget=forms.HiddenInput, required=False)


class GroupFeeClasses(FormPage):
    ability = Ability.EDIT_FUNDS
    template_name = "funds/grouping.html"
    title = _("Group all fee classes")
    lead = _(
        "Each class joins its main class's fund, and shares its rating from the next run on. "
        "A wrong grouping can be undone from the fund's page."
    )
    form_class = GroupingForm
    submit_label = _("Confirm the grouping")
    cancel_url = reverse_lazy("funds:suggestions")

    @cached_property
    def plan(self) -> fee_classes.Plan:
        return fee_classes.plan()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        rows = fee_classes.open_suggestions().select_related("share_class__fund", "main__fund")
        doubtful = rows.filter(share_class__code__in=list(self.plan.doubtful)[:SHOWN])
        clear = list(self.plan.clear)
        spread = clear[:: max(len(clear) // SHOWN, 1)][:SHOWN]
        return super().get_context_data(
            plan=self.plan,
            doubtful=[(one, fee_classes.doubt_about(one)) for one in doubtful],
            examples=rows.filter(share_class__code__in=spread),
            **kwargs,
        )

    def perform(self, form: GroupingForm) -> str:
        answers = form.cleaned_data
        count = fee_classes.confirm(answers["mark"], actor=self.actor, reason=answers["reason"])
        messages.success(self.request, gettext("Share classes grouped: %d") % count)
        return str(self.cancel_url)
