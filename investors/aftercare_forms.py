"""The forms of the pages that follow a sale."""

from django import forms
from django.utils.translation import gettext_lazy as _

from core.web.forms import ReasonField
from investors.forms import FollowUpForm, HoldingForm
from investors.services.holdings import ACCOUNT_LENGTH


class BalanceForm(HoldingForm):
    account = forms.CharField(
        label=_("Trading account"),
        required=False,
        max_length=ACCOUNT_LENGTH,
        help_text=_("With an account, the units are that account's balance alone."),
    )


class CallForm(FollowUpForm):
    def clean(self) -> None:
        given = self.cleaned_data
        blank = [name for name in self.points if name in given and given[name] is None]
        if not given["unreachable"]:
            for name in blank:
                self.add_error(name, _("Choose an answer."))
        elif len(blank) < len(self.points):
            cause = _(
                "An investor who was not reached gave no answers. Untick this to save them, or "
                "open the page again to clear them."
            )
            self.add_error("unreachable", cause)


class ActionForm(forms.Form):
    note = ReasonField(
        label=_("What was found, and what was done"),
        help_text=_("The distributor reads this too. It cannot be changed, only added to."),
    )
