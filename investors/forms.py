"""The forms of the investors' pages. They check shape; the services check the rules."""

import secrets
from collections.abc import Mapping
from typing import Any

from django import forms
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from core.web.forms import DateInput, ReasonField
from funds import finding
from investors.models import Investor, Match, Questionnaire
from investors.models.people import REF_LENGTH, Route
from investors.rules import refs
from investors.wording import MEANS, said


def _figure(name: str) -> forms.DecimalField:
    return forms.DecimalField(
        label=MEANS[name], required=False, min_value=0, max_digits=18, decimal_places=2
    )


def yes_or_no(questions: Mapping[str, Any], **options: Any) -> dict[str, forms.Field]:
    return {
        name: forms.TypedChoiceField(
            label=said(text),
            choices=[("yes", _("Yes")), ("no", _("No"))],
            coerce="yes".__eq__,
            empty_value=None,
            widget=forms.RadioSelect,
            **options,
        )
        for name, text in questions.items()
    }


class CodeField(forms.CharField):
    """Offers share classes as the user types; the page includes `investors/code_list.html`."""

    def __init__(self) -> None:
        lookup = {
            "list": "codes",
            "autocomplete": "off",
            "placeholder": _("Code, name or pinyin initials"),
            "hx-get": reverse_lazy("investors:codes"),
            "hx-trigger": "input changed delay:200ms",
            "hx-target": "#codes",
        }
        super().__init__(
            label=_("Fund code"), max_length=finding.LONGEST, widget=forms.TextInput(lookup)
        )


class ProfileForm(forms.Form):
    name = forms.CharField(label=pgettext_lazy("investor", "Name"), max_length=200)
    birth_date = forms.DateField(
        label=_("Birth date"),
        required=False,
        widget=DateInput,
        help_text=_("For a person. It decides the protection due to minors and the elderly."),
    )
    email = forms.EmailField(
        label=_("Email"), required=False, help_text=_("Notices of mismatch are mailed here.")
    )
    id_number = forms.CharField(
        label=_("Identity number"),
        required=False,
        max_length=40,
        # Never sent back to the browser, not even beside another field's error.
        widget=forms.PasswordInput({"type": "text", "autocomplete": "off"}),
        help_text=_("Optional. Once saved it is only shown masked; blank keeps the stored one."),
    )
    qualified = forms.BooleanField(label=_("Qualified investor for private plans"), required=False)


class NewInvestorForm(ProfileForm):
    ref = forms.CharField(
        label=_("Investor ref"),
        max_length=REF_LENGTH,
        help_text=_("Your own customer number. It cannot be changed later."),
    )
    kind = forms.ChoiceField(label=_("Kind of investor"), choices=Investor.Kind.choices)
    field_order = ["ref", "kind"]

    def clean_ref(self) -> str:
        return refs.tidy(self.cleaned_data["ref"])


class EditInvestorForm(ProfileForm):
    capacity_basis = ReasonField(
        label=_("Basis of full capacity from 16"),
        required=False,
        help_text=_("The proof seen that they live mainly on their own earnings."),
    )
    reason = ReasonField()

    def __init__(self, *args: Any, with_basis: bool = False, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not with_basis:
            del self.fields["capacity_basis"]


class CorrectionForm(forms.Form):
    status = forms.ChoiceField(
        label=_("What was recorded by mistake"),
        widget=forms.RadioSelect,
        error_messages={"invalid_choice": _("This status is not recorded for the investor.")},
    )
    reason = ReasonField()

    def __init__(self, *args: Any, choices: list[tuple[str, Any]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["status"].choices = choices  # type: ignore[attr-defined]


class ReportedChangeForm(forms.Form):
    note = ReasonField(label=_("What has changed"))


class ConvertDownForm(forms.Form):
    note = ReasonField(label=_("The investor's written notice: its date and reference"))


class ConversionForm(forms.Form):
    route = forms.ChoiceField(
        label=_("Grounds"),
        choices=Route.choices,
        widget=forms.RadioSelect,
        help_text=_(
            "By status: licensed financial institutions, their products, pension and charity "
            "funds, QFII. The other two need the figures below."
        ),
    )
    basis = ReasonField(
        label=_("Basis"), help_text=_("The documents seen, or the application's reference.")
    )
    financial_assets = _figure("financial_assets")
    mean_income = _figure("mean_income")
    net_assets = _figure("net_assets")
    years = _figure("years")
    qualifying_post = forms.BooleanField(label=MEANS["qualifying_post"], required=False)
    explanation = ReasonField(
        label=_("On application: what you explained, and how"), required=False
    )
    warned = forms.BooleanField(
        label=_("On application: the investor has read the warning above"), required=False
    )

    def __init__(self, *args: Any, person: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ["net_assets"] if person else ["mean_income", "qualifying_post"]:
            del self.fields[name]


class AssessmentForm(forms.Form):
    """Each question's field is named `q_ID`."""

    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, questionnaire: Questionnaire, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["version"].initial = questionnaire.version
        for question in questionnaire.form.questions:
            self.fields[f"q_{question.id}"] = forms.ChoiceField(
                label=said(question.text),
                choices=[(option.id, said(option.text)) for option in question.options],
                widget=forms.RadioSelect,
            )

    @property
    def answers(self) -> dict[str, str]:
        return {name[2:]: value for name, value in self.cleaned_data.items() if name != "version"}


class MatchForm(forms.Form):
    code = CodeField()
    initiative = forms.ChoiceField(
        label=_("Whose idea is it?"), choices=Match.Initiative.choices, widget=forms.RadioSelect
    )
    channel = forms.ChoiceField(label=_("Place of sale"), choices=Match.Channel.choices)
    # A double click makes one match.
    key = forms.RegexField(r"^[0-9a-f]{24}$", widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["key"].initial = secrets.token_hex(12)


class StageForm(forms.Form):
    stage = forms.CharField(widget=forms.HiddenInput, max_length=24)

    def __init__(self, *args: Any, text: Mapping[str, Any], recorded: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["stage"].initial = text["name"]
        self.questions = text.get("questions", {})
        self.fields |= yes_or_no(self.questions)
        if recorded:
            self.fields["recording"] = forms.CharField(
                label=_("Recording reference"),
                max_length=200,
                help_text=_("Where the audio or video recording of this sale is kept."),
            )


class HoldingForm(forms.Form):
    code = CodeField()
    units = forms.FloatField(
        label=_("Units held"), min_value=0, help_text=_("The whole balance; 0 once it is sold.")
    )
    day = forms.DateField(label=_("Date"), required=False, widget=DateInput)


class AcknowledgementForm(forms.Form):
    note = ReasonField(label=_("How it reached the holder"), required=False)


class FollowUpForm(forms.Form):
    def __init__(self, *args: Any, points: list[dict[str, str]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.points = {point["name"]: point for point in points}
        self.fields |= yes_or_no(self.points, required=False)
        self.fields["unreachable"] = forms.BooleanField(
            label=_("The investor could not be reached"), required=False
        )
        self.fields["note"] = ReasonField(label=_("Note"), required=False)

    @property
    def answers(self) -> dict[str, bool] | None:
        given = self.cleaned_data
        if given["unreachable"]:
            return None
        return {name: given[name] for name in self.points if given[name] is not None}
