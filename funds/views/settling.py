"""What a load leaves for staff to settle: open categories, and classes that may belong together."""

from typing import Any, ClassVar

import django_filters
import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse_lazy
from django.utils.html import format_html
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from core.errors import Refusal
from core.web.columns import CodeColumn, WhenColumn
from core.web.forms import ReasonField
from core.web.lists import Action
from funds.categories import Category
from funds.models import ClassRole, Fund, Suggestion
from funds.services import fee_classes, grouping
from funds.services.terms import edit_terms
from funds.views.quality import QualityList

_BOX = '<input type="checkbox" name="chosen" form="settle" value="{}" aria-label="{}" {}>'


class ChoosingTable(tables.Table):
    chosen = tables.Column("", "pk", orderable=False, exclude_from_export=True)

    def render_chosen(self, value: int, record: Any) -> str:
        ticked = "checked" if str(value) in self.request.POST.getlist("chosen") else ""
        return format_html(_BOX, value, getattr(record, "share_class", record), ticked)


class SettlingForm(forms.Form):
    everything = forms.BooleanField(
        label=_("Apply to all that match the search, on every page"), required=False
    )
    reason = ReasonField()


class SettlingList(QualityList):
    """A list whose chosen rows are settled together, for one reason."""

    write_ability = Ability.EDIT_FUNDS
    template_name = "funds/settling.html"
    form_class: ClassVar[type[forms.Form]] = SettlingForm
    buttons: ClassVar[dict[str, Any]]

    def settle(self, rows: QuerySet, answers: dict[str, Any], button: str) -> str:
        """Call the service, and say what was done."""
        raise NotImplementedError

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**{"form": self.form_class(), **kwargs})

    def post(self, request: HttpRequest) -> HttpResponse:
        form = self.form_class(request.POST)
        if form.is_valid():
            try:
                rows = self._chosen(form.cleaned_data["everything"])
                done = self.settle(rows, form.cleaned_data, request.POST.get("button", ""))
            except Refusal as refusal:
                form.add_error(None, str(refusal))
            else:
                messages.success(request, done)
                return redirect(request.path)
        return self.render_to_response(self.get_context_data(form=form))

    def _chosen(self, everything: bool) -> QuerySet:
        rows = self.table.data.data
        if not everything:
            ticked = self.request.POST.getlist("chosen")[: self.per_page]
            rows = rows.filter(pk__in=[pk for pk in ticked if pk.isdecimal() and len(pk) < 16])
        if not rows.exists():
            raise Refusal(gettext("Choose at least one row that is still on the list."))
        return rows


class OpenCategoryTable(ChoosingTable):
    code = CodeColumn(_("Code"), linkify=("ratings:fund", [tables.A("code")]))
    name = tables.Column(_("Name"))
    stated_category = tables.Column(_("Category as the file gave it"))
    company = tables.Column(_("Fund company"), "company__name")
    inception = WhenColumn(_("Inception"))


def _stated_names() -> list[tuple[str, str]]:
    names = Fund.objects.without_category().exclude(stated_category="")
    counted = names.values_list("stated_category").annotate(funds=Count("pk")).order_by("-funds")
    return [(name, f"{name} ({funds})") for name, funds in counted[:200]]


class OpenCategoryFilter(django_filters.FilterSet):
    stated = django_filters.ChoiceFilter(
        field_name="stated_category", label=_("Category as the file gave it"), choices=_stated_names
    )


class CategoryForm(SettlingForm):
    category = forms.ChoiceField(label=_("Category"), choices=[("", "—"), *Category.choices])
    field_order = ["everything", "category"]


class OpenCategories(SettlingList):
    title = _("Open categories")
    lead = _("A fund with no category is unrated. An unknown or coarse name is never guessed at.")
    table_class = OpenCategoryTable
    filterset_class = OpenCategoryFilter
    form_class = CategoryForm
    buttons = {"set": _("Set the category")}
    search_fields = ("code", "name", "company__name")
    search_hint = _("Code, name or company")
    empty_text = _("Every fund has a category.")
    export_name = "open-categories"

    def get_rows(self) -> QuerySet[Fund]:
        return Fund.objects.without_category().select_related("company").order_by("code")

    def settle(self, rows: QuerySet, answers: dict[str, Any], button: str) -> str:
        terms = {"category": answers["category"]}
        edits = dict.fromkeys(rows.values_list("code", flat=True), terms)
        count = edit_terms(edits, actor=self.actor, reason=answers["reason"])
        return ngettext("%d fund has its category.", "%d funds have their category.", count) % count


class SuggestionTable(ChoosingTable):
    code = CodeColumn(
        _("Code"), "share_class__code", linkify=("ratings:fund", [tables.A("share_class__code")])
    )
    name = tables.Column(_("Name"), "share_class__name")
    role = tables.Column(_("Kind of share"))
    main_code = CodeColumn(_("Main class"), "main__code")
    main_name = tables.Column(_("Main class's name"), "main__name")
    doubt = tables.Column(_("Why it needs a look"), "pk", orderable=False)

    def render_doubt(self, record: Suggestion) -> str:
        return fee_classes.doubt_about(record)


class SuggestionFilter(django_filters.FilterSet):
    role = django_filters.ChoiceFilter(label=_("Kind of share"), choices=ClassRole.choices)
    doubt = django_filters.ChoiceFilter(
        label=_("Needs a look"), choices=[("yes", _("Yes")), ("no", _("No"))], method="in_doubt"
    )

    def in_doubt(self, rows: QuerySet, _name: str, answer: str) -> QuerySet:
        doubtful = Suggestion.objects.filter(fee_classes.doubtful())
        return rows.filter(pk__in=doubtful) if answer == "yes" else rows.exclude(pk__in=doubtful)


class Suggestions(SettlingList):
    title = _("Suggested groupings")
    lead = _(
        "By their names, these classes belong to another fund or are graded shares. A fee class "
        "takes its main class's rating; a graded share is rated on its own NAV."
    )
    table_class = SuggestionTable
    filterset_class = SuggestionFilter
    buttons = {"confirm": _("Confirm the grouping"), "dismiss": _("Leave them as they are")}
    search_fields = (
        "share_class__code",
        "share_class__name",
        "share_class__initials",
        "main__code",
    )
    empty_text = _("The names of the classes suggest no further grouping.")
    export_name = "suggested-groupings"
    actions: Any = (
        Action(_("Group all fee classes"), reverse_lazy("funds:group"), Ability.EDIT_FUNDS, True),
    )

    def get_rows(self) -> QuerySet[Suggestion]:
        return fee_classes.open_suggestions().select_related("share_class__fund", "main__fund")

    def settle(self, rows: QuerySet, answers: dict[str, Any], button: str) -> str:
        service = grouping.dismiss if button == "dismiss" else grouping.confirm
        count = service(
            rows.values_list("pk", flat=True), actor=self.actor, reason=answers["reason"]
        )
        return ngettext("%d suggestion is settled.", "%d suggestions are settled.", count) % count
