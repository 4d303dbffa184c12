"""Funds with their terms, and share classes."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.http import urlencode
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from audit import ledger
from audit.backoffice.admins import AuditedAdmin, ReadOnlyInline, bulk_action
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict, NotFound, Refusal
from core.web.forms import DateInput, ReasonForm
from funds import finding, wording
from funds.categories import Category
from funds.models import Company, Fund, ShareClass, TermChange
from funds.models.master import JUDGEMENTS, TERMS
from funds.services import grouping, removing, working_out
from funds.services.change import EXAMPLES_SHOWN
from funds.services.classes import edit_classes
from funds.services.terms import edit_terms, terms_of


class EffectiveForm(forms.Form):
    effective = forms.DateField(
        label=_("Changed with effect from"),
        required=False,
        widget=DateInput,
        help_text=_(
            "For a change of contract: ratings as of earlier dates keep the old terms. "
            "Leave it blank to correct a mistake, which holds for the past too."
        ),
    )


class FundForm(EffectiveForm, forms.ModelForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # Only what this user changed is written, though a load may have come between.
        for field in self.fields.values():
            field.show_hidden_initial = True
        if "benchmark" in self.fields:
            self.fields["benchmark"].widget.attrs["rows"] = 2
        for term in working_out.RULES.keys() & self.fields.keys():
            self.fields[term].help_text = _(
                "A value given here, 0 or No included, wins. A blank leaves it to be worked out."
            )


class CategoryForm(EffectiveForm, ReasonForm):
    category = forms.ChoiceField(label=_("Category"), choices=[("", "—"), *Category.choices])
    field_order = ["category", "effective"]


class CompanyForm(EffectiveForm, ReasonForm):
    company = forms.ModelChoiceField(Company.objects.all(), label=_("Fund company"))
    field_order = ["company", "effective"]


class ClassInline(ReadOnlyInline):
    model = ShareClass
    fields = ("code", "name", "role", "initial_leverage")
    show_change_link = True


class ChangeInline(ReadOnlyInline):
    model = TermChange
    readonly_fields = ("term_title", "was", "became")
    fields = (*readonly_fields, "worked_out", "effective", "recorded_at", "recorded_by", "reason")
    ordering = ("-pk",)

    @admin.display(description=_("Term of the fund"))
    def term_title(self, change: TermChange) -> str:
        return change.title

    @admin.display(description=_("Before"))
    def was(self, change: TermChange) -> str:
        return wording.shown(change.term, change.before)

    @admin.display(description=_("After"))
    def became(self, change: TermChange) -> str:
        return wording.shown(change.term, change.after)


@admin.register(Fund)
class FundAdmin(AuditedAdmin):
    can_add = False  # a fund comes with its main class
    form = FundForm
    list_display = ("code", "name", "company", "category", "inception", "terminated")
    list_display_links = ("code", "name")
    list_select_related = ("company",)
    list_filter = ("category", "qdii", "private")
    search_fields = ("code", "name", "company__name")
    ordering = ("code",)
    autocomplete_fields = ("company",)
    readonly_fields = ("code", "name", "stated_category", "origins")
    inlines = (ClassInline, ChangeInline)
    actions = ("set_category", "set_company")
    fieldsets = (
        (None, {"fields": ["code", "name", "company", "category", "stated_category", "origins"]}),
        (
            _("Contract"),
            {
                "description": _("Ratios are fractions, such as 0.95."),
                "fields": [term for term in TERMS[2:] if term not in JUDGEMENTS],
            },
        ),
        (_("Staff's judgement"), {"fields": list(JUDGEMENTS)}),
    )

    def get_queryset(self, request: HttpRequest) -> QuerySet[Fund]:
        return super().get_queryset(request).filter(merged_into=None, former_code=None)

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        fieldsets = super().get_fieldsets(request, obj)
        if self.has_change_permission(request, obj):
            fieldsets[-1][1]["fields"].insert(0, "effective")
        return fieldsets

    @admin.display(description=_("Terms that nobody has stated"))
    def origins(self, fund: Fund) -> str:
        lines = (
            f"{wording.title(term)}: {wording.sourced(fund, term)}"
            for term in fund.worked_out or ()
        )
        return "; ".join(lines) or "—"

    def write(self, obj: Fund, form: forms.ModelForm, *, actor: Actor, reason: str) -> Fund:
        terms = {term: value for term, value in terms_of(obj).items() if term in form.changed_data}
        effective = form.cleaned_data["effective"]
        edit_terms({obj.code: terms}, actor=actor, reason=reason, effective=effective)
        return obj

    @bulk_action(_("Set the category"), CategoryForm)
    def set_category(self, funds: QuerySet[Fund], *, category: str, **how: Any) -> str:
        return _edit_all(funds, {"category": category}, **how)

    @bulk_action(_("Move to another company"), CompanyForm)
    def set_company(self, funds: QuerySet[Fund], *, company: Company, **how: Any) -> str:
        return _edit_all(funds, {"company": company.name}, **how)


def _edit_all(funds: QuerySet[Fund], terms: dict[str, Any], **how: Any) -> str:
    count = edit_terms(dict.fromkeys(funds.values_list("code", flat=True), terms), **how)
    return ngettext("%d fund is changed.", "%d funds are changed.", count) % count


class MainClassField(forms.CharField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(label=_("Code of the main class"), max_length=finding.LONGEST, **kwargs)

    def clean(self, value: Any) -> str:
        """An unknown code is left to the service: it may be that of the class being added."""
        text = super().clean(value)
        try:
            return text and finding.code_of(text)
        except NotFound:
            return finding.as_code(text) or text
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from refusal


class ShareClassForm(forms.ModelForm):
    main = MainClassField(
        required=False, help_text=_("Blank, or its own code, makes it a fund of its own.")
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.initial["main"] = self.instance.fund.code


class JoinForm(ReasonForm):
    main = MainClassField()
    field_order = ["main"]


@admin.register(ShareClass)
class ShareClassAdmin(AuditedAdmin):
    form = ShareClassForm
    list_display = ("code", "name", "fund", "role")
    list_display_links = ("code", "name")
    list_select_related = ("fund",)
    list_filter = ("role", "fund__category")
    search_fields = ("code", "name", "initials")
    ordering = ("code",)
    actions = ("join_fund", "ungroup", "remove")

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        if obj is None:
            return []
        proposes = request.user.has_perm(Ability.PROPOSE)
        return ["code", "fund", "nav", "grades", *["change_grade"] * proposes]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        main = ["main"] if self.has_change_permission(request, obj) else []
        shown = self.get_readonly_fields(request, obj)[1:]
        return ["code", "name", *main, "role", "initial_leverage", *shown]

    def events_of(self, obj: ShareClass) -> QuerySet:
        return ledger.about(obj) | ledger.about(obj.fund)

    def write(
        self, obj: ShareClass, form: forms.ModelForm, *, actor: Actor, reason: str
    ) -> ShareClass:
        row = {name: getattr(obj, name) for name in ("name", "role", "initial_leverage")}
        row["fund"] = form.cleaned_data["main"] or obj.code
        saved = edit_classes({obj.code: row}, actor=actor, reason=reason)
        if obj.pk is None and not saved.added:  # typed as 1 or 000001.OF
            raise Conflict(gettext("A share class with this code exists already."))
        return obj if obj.pk else ShareClass.objects.get(code__in=saved.added)

    @admin.display(description=_("NAV"))
    def nav(self, one: ShareClass) -> str:
        if not (series := getattr(one, "series", None)):
            return "—"
        address = reverse("admin:funds_series_change", args=[series.pk])
        span = f"{series.first_date} – {series.last_date}"
        return format_html('<a href="{}">{}</a>', address, span)

    @admin.display(description=_("Grade"))
    def grades(self, one: ShareClass) -> str:
        address = reverse("ratings:fund", args=[one.code])
        return format_html('<a href="{}">{}</a>', address, gettext("Its grades, and why"))

    @admin.display(description=_("Change grade"))
    def change_grade(self, one: ShareClass) -> str:
        address = f"{reverse('ratings:override_new')}?{urlencode({'code': one.code})}"
        return format_html('<a class="button" href="{}">{}</a>', address, gettext("Change grade"))

    @bulk_action(_("Put under a main class"), JoinForm)
    def join_fund(self, classes: QuerySet[ShareClass], *, main: str, **how: Any) -> None:
        codes = classes.values_list("code", flat=True)
        edit_classes({code: {"fund": main} for code in codes}, **how)

    @bulk_action(_("Undo the grouping"))
    def ungroup(self, classes: QuerySet[ShareClass], **how: Any) -> str:
        codes = list(classes.values_list("code", flat=True))
        warnings = grouping.ungroup(codes, **how)
        return _told(gettext("Now funds of their own: %s"), codes, warnings)

    @bulk_action(_("Remove, as loaded by mistake"))
    def remove(self, classes: QuerySet[ShareClass], **how: Any) -> str:
        codes = list(classes.values_list("code", flat=True))
        warnings = removing.remove_classes(codes, **how)
        return _told(gettext("Share classes removed: %s"), codes, warnings)


def _told(done: str, codes: list[str], warnings: list[str]) -> str:
    shown = ", ".join(codes) if len(codes) <= EXAMPLES_SHOWN else len(codes)
    return " · ".join([done % shown, *warnings])
