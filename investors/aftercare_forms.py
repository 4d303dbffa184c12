"""The forms of the pages that follow a sale."""

from django import forms
from django.utils.translation import gettext_lazy as _

from investors.forms import HoldingForm
from investors.services.holdings import ACCOUNT_LENGTH


class BalanceForm(HoldingForm):
    account = forms.CharField(
        label=_("Trading account"),
        required=False,
        max_length=ACCOUNT_LENGTH,
        help_text=_("With an account, the units are that account's balance alone."),
    )
