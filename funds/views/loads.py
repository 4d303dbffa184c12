"""What was loaded, by whom, and the files as they came."""

from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from core.actor import Actor
from core.errors import NotFound, Refusal
from core.web.columns import NumberColumn, WhenColumn
from core.web.downloads import workbook_download
from core.web.lists import Action, ListPage
from core.web.pages import Guarded, Page
from funds.loading import kinds, originals
from funds.models import Load


def visible_loads(actor: Actor) -> QuerySet[Load]:
    """An organisation's files hold personal data, which those who read funds may not see."""
    loads = Load.objects.all()
    if not actor.can(Ability.READ_ALL_INVESTORS):
        for kind in (kind for kind in kinds.in_order() if kind.needs_organisation):
            loads = loads.exclude(kinds__contains=kind.name)
    return loads


def _fund_kinds() -> list[kinds.LoadKind]:
    return [kind for kind in kinds.in_order() if not kind.needs_organisation]


class LoadTable(tables.Table):
    at = WhenColumn(_("Time"), linkify=("funds:load", [tables.A("pk")]), order_by="pk")
    kinds = tables.Column(_("Kind"))
    names = tables.Column(_("Files"))
    added = NumberColumn(_("Rows added"))
    changed = NumberColumn(_("Rows changed"))
    warnings = NumberColumn(_("Warnings"), orderable=False)
    by = tables.Column(_("Loaded by"))

    def render_kinds(self, value: str) -> str:
        return ", ".join(str(kinds.named(name).title) for name in value.split())

    def render_names(self, value: str) -> str:
        return value if len(value) <= 120 else f"{value[:120]}…"

    def render_warnings(self, value: list[str]) -> int:
        return len(value)

    value_warnings = render_warnings


def kind_choices() -> list[tuple[str, Any]]:
    return [(kind.name, kind.title) for kind in kinds.in_order()]


class LoadFilter(django_filters.FilterSet):
    kind = django_filters.ChoiceFilter(
        field_name="kinds",
        lookup_expr="contains",
        label=_("Kind"),
        choices=kind_choices,
    )


class LoadList(ListPage):
    ability = Ability.READ_FUNDS
    title = _("Loads")
    lead = _("Each load that changed something, with its files as they came.")
    template_name = "funds/loads.html"
    table_class = LoadTable
    filterset_class = LoadFilter
    search_fields = ("names", "by")
    search_hint = _("File or person")
    empty_text = _("Nothing has been loaded yet. Start with a list of funds.")
    export_name = "loads"
    actions = (Action(_("Load a file"), reverse_lazy("funds:upload"), Ability.LOAD_DATA, True),)

    def get_rows(self) -> QuerySet[Load]:
        return visible_loads(self.actor).defer("files", "counts").order_by("-pk")

    def exportable(self) -> list[kinds.LoadKind]:
        return [kind for kind in _fund_kinds() if kind.name != "nav"]


class LoadPage(Page):
    ability = Ability.READ_FUNDS
    template_name = "funds/load.html"

    @cached_property
    def load(self) -> Load:
        return get_object_or_404(visible_loads(self.actor), pk=self.kwargs["pk"])

    @property
    def title(self) -> str:
        return gettext("Load %d") % self.load.pk

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        order = [kind for kind in kinds.in_order() if kind.name in self.load.counts]
        counts = [(kind.title, self.load.counts[kind.name]) for kind in order]
        return super().get_context_data(load=self.load, counts=counts, **kwargs)


class OriginalFile(Guarded):
    ability = Ability.READ_FUNDS

    def get(self, request: HttpRequest, pk: int, number: int) -> FileResponse:
        files = get_object_or_404(visible_loads(self.actor), pk=pk).files
        if not 1 <= number <= len(files):
            raise Http404
        file = files[number - 1]
        if not (path := originals.path_of(file["sha256"])).is_file():
            raise NotFound(
                gettext("The original of %s is missing from the data folder.") % file["name"]
            )
        return FileResponse(
            path.open("rb"),
            as_attachment=True,
            filename="".join(filter(str.isprintable, file["name"])),
            content_type="application/octet-stream",
        )


class Export(Guarded):
    """One kind as a workbook that loads again; `?code=` narrows it."""

    ability = Ability.READ_FUNDS

    def get(self, request: HttpRequest, kind: str) -> FileResponse:
        from funds.loading import service
        from funds.loading.base import Options
        from funds.uploads import papers

        if kind not in {one.name for one in _fund_kinds()}:
            raise Http404
        code = request.GET.get("code", "").strip() or None
        if kind == "nav" and not code:
            raise Refusal(gettext("Give a code. `suitability export nav` prints all NAV."))
        sheet = service.export(kind, actor=self.actor, options=Options(code=code))
        sheet = papers.in_readers_words(kinds.named(kind).loader_class.current_kind(), sheet)
        return workbook_download(f"{kind}.xlsx", [sheet])
