import re
from datetime import date, datetime, timedelta
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from audit import canonical, signoff
from core import clock
from core.errors import NotFound, Refusal
from core.grades import Grade
from core.web.forms import DateInput, DateTimeInput, ReasonField
from funds import bulk, finding
from funds.models import ShareClass
from ratings.models import Finding, Result

LATEST_EFFECT = timedelta(days=92)
EARLIEST, LATEST = date(1900, 1, 1), date(9000, 1, 1)


def parse_when(text: str) -> date | datetime:
    """A date, or a moment that is Shanghai's unless it says otherwise. Raises `ValueError`."""
    text = text.strip()
    try:
        when = day = date.fromisoformat(text)
    except ValueError:
        # In an address, an offset's "+" arrives as a space unless it was escaped.
        moment = datetime.fromisoformat(re.sub(r"(:\d\d(?:\.\d+)?) (\d\d:?\d\d)$", r"\1+\2", text))
        when = moment if moment.tzinfo else moment.replace(tzinfo=clock.BUSINESS_ZONE)
        day = moment.date()
    if not EARLIEST <= day <= LATEST:
        raise ValueError(text)
    return when


class WhenField(forms.Field):
    message = _("Give a date such as 2026-06-30, or a time such as 2026-06-30T15:00.")

    def to_python(self, value: Any) -> date | datetime | None:
        if value in self.empty_values:
            return None
        try:
            return parse_when(str(value))
        except ValueError:
            raise forms.ValidationError(self.message, code="invalid") from None


class CodesField(forms.Field):
    """A list of codes, or texts that hold several."""

    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> list[str]:
        parts = value if isinstance(value, list | tuple) else [value or ""]
        text = canonical.storable(" ".join(map(str, parts)))
        return sorted(set(re.findall(r"[^\s,;，；、]+", text)))


class PublicationOptions(forms.Form):
    hold_back = CodesField(label=_("Held back"), required=False)
    effective_at = WhenField(
        label=_("Takes effect"),
        required=False,
        widget=DateTimeInput,
        help_text=_("Shanghai time. Leave it empty to take effect at once."),
    )

    def __init__(self, data: Any, *, run_id: int) -> None:
        super().__init__(data)
        self.run_id = run_id

    def clean_hold_back(self) -> list[str]:
        """A fund is held back whole, whichever of its classes is named."""
        named = self.cleaned_data["hold_back"]
        results = Result.objects.filter(run=self.run_id)
        funds = dict(bulk.among(results.values_list("code", "share_class__fund"), "code", named))
        for text in named:
            if text not in funds:
                funds[text] = self._fund_named(text)
        codes = ShareClass.objects.values_list("code", flat=True)
        return sorted(bulk.among(codes, "fund", set(funds.values())))

    def _fund_named(self, text: str) -> int:
        try:
            fund = finding.fund(text)
        except NotFound:
            fund = None
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from None
        results = Result.objects.filter(run=self.run_id)
        if fund is None or not results.filter(share_class__fund=fund).exists():
            raise forms.ValidationError(_("The run has no result for %s.") % text[:40])
        return fund.pk

    def clean_effective_at(self) -> datetime | None:
        when = self.cleaned_data["effective_at"]
        if when is None:
            return None
        moment, now = when if isinstance(when, datetime) else clock.start_of(when), timezone.now()
        if moment < now:
            raise forms.ValidationError(_("That time has passed, and nothing is back-dated."))
        if moment > now + LATEST_EFFECT:
            raise forms.ValidationError(_("It must be within %s days.") % LATEST_EFFECT.days)
        return moment


class MomentForm(forms.Form):
    on = WhenField(label=_("In force on"), required=False, widget=DateInput)
    known_at = WhenField(label=_("As known at"), required=False, widget=DateTimeInput)


class PeriodForm(forms.Form):
    since = WhenField(label=_("First day"), required=False, widget=DateInput)
    until = WhenField(label=_("Last day"), required=False, widget=DateInput)

    def clean(self) -> dict[str, Any]:
        """Gives moments. An end that is left open is as early, or as late, as can be."""
        since = self.cleaned_data.get("since") or EARLIEST
        until = self.cleaned_data.get("until") or LATEST
        since = since if isinstance(since, datetime) else clock.start_of(since)
        until = until if isinstance(until, datetime) else clock.end_of(until)
        if until < since:
            raise forms.ValidationError(_("The period ends before it begins."))
        return self.cleaned_data | {"since": since, "until": until}


def checked(form: forms.Form) -> dict[str, Any]:
    """The values of a form that was filled from an address."""
    if not form.is_valid():
        raise Refusal(" ".join(str(text) for texts in form.errors.values() for text in texts))
    return form.cleaned_data


class _AnyClassField(finding.ShareClassField):
    """Names a fund, and gives one of its classes."""

    def find(self, text: str) -> ShareClass:
        return finding.fund(text).classes.order_by("pk")[0]


class ProposalForm(forms.Form):
    reason = ReasonField()
    evidence = signoff.EvidenceField()


class OverrideForm(ProposalForm):
    code = finding.ShareClassField()
    grade = forms.TypedChoiceField(
        label=_("Grade"), choices=[("", "—"), *Grade.choices], coerce=int
    )
    starts = forms.DateField(
        label=_("First day"),
        required=False,
        widget=DateInput,
        help_text=_("Leave it empty to start upon approval."),
    )
    expires = forms.DateField(
        label=_("Last day"), widget=DateInput, help_text=_("12 months at most.")
    )
    fee_classes = forms.BooleanField(
        label=_("Propose the same for the fund's other fee classes"),
        required=False,
        initial=True,
        help_text=_("They are one decision: approved, withdrawn and revoked together."),
    )
    field_order = ["code", "grade", "starts", "expires", "fee_classes"]


class AdjustmentForm(ProposalForm):
    code = _AnyClassField()
    whole_company = forms.BooleanField(label=_("For all funds of its company"), required=False)
    points = forms.FloatField(label=_("Points"), help_text=_("Negative points lower the score."))
    starts = forms.DateField(label=_("First day"), initial=clock.today, widget=DateInput)
    expires = forms.DateField(label=_("Last day"), widget=DateInput)
    field_order = ["code", "whole_company", "points", "starts", "expires"]


class FindingForm(ProposalForm):
    code = _AnyClassField()
    like = forms.ChoiceField(label=_("Main asset"), choices=Finding.Like.choices)
    field_order = ["code", "like"]
