"""The table of category names: the built-in ones, and those that staff add."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.db.models import Count
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from core.web.filters import SequenceFilters, choice
from core.web.forms import ReasonForm
from core.web.lists import Action, ListPage
from core.web.pages import FormPage
from funds.categories import Category
from funds.models import CategoryName, Fund
from funds.uploads import categories
from funds.uploads.forms import CategoryNameForm


@dataclass(frozen=True)
class Line:
    name: str
    category: str
    origin: str
    pk: int | None = None

    @property
    def meaning(self) -> str:
        return str(Category(self.category).label) if self.category else gettext("Left open")


class NameTable(tables.Table):
    name = tables.Column(_("Name in the file"))
    meaning = tables.Column(_("Category"))
    category = tables.Column(_("In the plain form"))
    origin = tables.Column(_("Saved by"))
    pk = tables.Column(
        "",
        orderable=False,
        default="",
        exclude_from_export=True,
        linkify=lambda record: (
            record.pk and reverse("funds:remove_category_name", args=[record.pk])
        ),
    )

    def render_pk(self) -> str:
        return gettext("Remove")


class NameFilter(SequenceFilters):
    category = choice(_("Category"), lambda: Category.choices)


class NameList(ListPage):
    ability = Ability.READ_FUNDS
    title = _("Category names")
    lead = _("What vendors' names mean here. A name that is not listed leaves the category open.")
    template_name = "funds/uploads/category_names.html"
    table_class = NameTable
    filterset_class = NameFilter
    search_fields = ("name", "meaning", "category", "origin")
    search_hint = _("Name or category")
    empty_text = ""
    export_name = "category-names"
    actions = (
        Action(
            _("Define a name"), reverse_lazy("funds:define_category_name"), Ability.EDIT_FUNDS, True
        ),
    )

    def get_table(self, rows: Any) -> tables.Table:
        """A category's code matters only to programs, and they read the CSV."""
        for_programs = self.request.GET.get("export") == "csv"
        return NameTable(rows, exclude=() if for_programs else ["category"])

    def get_rows(self) -> list[Line]:
        from funds.reading.category_names import BUILT_IN, key_of  # the package imports pyarrow

        own = list(CategoryName.objects.order_by("-pk"))
        taken = {entry.key for entry in own}
        editing = self.actor.can(Ability.EDIT_FUNDS)
        return [Line(e.name, e.category, e.saved_by, e.pk if editing else None) for e in own] + [
            Line(name, str(category), gettext("Built in"))
            for category, names in BUILT_IN.items()
            for name in names.split()
            if key_of(name) not in taken
        ]

    def unknown(self) -> list[tuple[str, int]]:
        """The names under which most funds are waiting for a category."""
        named = Fund.objects.without_category().exclude(stated_category="")
        counted = named.values_list("stated_category").annotate(funds=Count("pk"))
        return list(counted.order_by("-funds")[:20])


class DefineName(FormPage):
    ability = Ability.EDIT_FUNDS
    title = _("Define a name")
    lead = _("Give a name a category only if every fund under that name belongs to it.")
    form_class = CategoryNameForm
    cancel_url = reverse_lazy("funds:category_names")

    def get_initial(self) -> dict[str, Any]:
        return {"name": self.request.GET.get("name", "")}

    def perform(self, form: CategoryNameForm) -> str:
        settled = categories.define(**form.cleaned_data, actor=self.actor)
        notice = gettext("The name is saved. Funds that took their category from it: %d.")
        messages.success(self.request, notice % settled)
        return str(self.cancel_url)


class RemoveName(FormPage):
    ability = Ability.EDIT_FUNDS
    lead = _("Later files are read without it. Funds keep the categories that they have.")
    form_class = ReasonForm
    submit_label = _("Remove")
    cancel_url = reverse_lazy("funds:category_names")

    @cached_property
    def entry(self) -> CategoryName:
        return get_object_or_404(CategoryName, pk=self.kwargs["pk"])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        self.title = gettext("Remove the name %s") % self.entry.name
        return super().get_context_data(**kwargs)

    def perform(self, form: ReasonForm) -> str:
        categories.remove(self.entry.pk, actor=self.actor, reason=form.cleaned_data["reason"])
        return str(self.cancel_url)
