"""Methods as tables: for staff with their versions and checks, and for investors."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import django_filters as filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse, reverse_lazy
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from core.web import columns
from core.web.lists import Action, ListPage
from core.web.pages import Guarded, Page
from ratings import engine, methods
from ratings.catalogue import activation, versions
from ratings.models.runs import MethodVersion, Run, language

Status = MethodVersion.Status
TONES: dict[str, str] = {Status.ACTIVE: "ok", Status.PENDING: "warn", Status.DRAFT: "info"}


class VersionTable(tables.Table):
    title = tables.Column(_("Method"), linkify=True, order_by="method_id")
    method_id = columns.CodeColumn(_("Method id"))
    number = tables.Column(_("Version"))
    status = columns.StatusColumn(_("Status"), tones=TONES)
    rules = tables.Column(_("2026 rules"), empty_values=(), orderable=False)
    created_by = tables.Column(_("Drafted by"))
    activated_at = columns.WhenColumn(_("Active since"))

    def render_rules(self, record: MethodVersion) -> str:
        factors = engine.check_rules(record.method, language()).considerations
        figures = {"met": sum(one.met for one in factors), "all": len(factors)}
        return _("%(met)s of %(all)s factors") % figures


class VersionFilter(filters.FilterSet):
    status = filters.ChoiceFilter(
        label=_("Status"), choices=Status.choices, empty_label=_("Active and drafts")
    )


class MethodList(ListPage):
    ability = Ability.READ_FUNDS
    title = _("Methods")
    table_class = VersionTable
    filterset_class = VersionFilter
    search_fields = ("method_id", "text")
    export_name = "methods"
    empty_text = _("No method is installed. Run `suitability init`.")
    actions = (
        Action(_("Try every method"), reverse_lazy("ratings:try_methods"), Ability.RUN_METHODS),
        Action(
            _("Import a method file"), reverse_lazy("ratings:method_import"), Ability.DRAFT_METHODS
        ),
    )

    @property
    def lead(self) -> str:
        if not (official := versions.published_method_id()):
            text = _("The method of the first run that you publish is official. We recommend %s.")
            return text % methods.RECOMMENDED
        text = _("The official method is %s. Open any method to read it, or to draft from it.")
        return text % official

    def get_rows(self) -> QuerySet:
        if self.request.GET.get("status"):
            return MethodVersion.objects.order_by("method_id", "-number")
        return versions.live_versions()


class OfVersion(Guarded):
    """A page about the version in its address: with no number, the method's active one."""

    ability = Ability.READ_FUNDS

    @cached_property
    def version(self) -> MethodVersion:
        method_id, number = self.kwargs["method_id"], self.kwargs.get("number")
        return versions.shown(method_id) if number is None else versions.numbered(method_id, number)

    def address(self, route: str) -> str:
        return reverse(f"ratings:{route}", args=[self.version.method_id, self.version.number])


class VersionTab(OfVersion, Page):
    @property
    def title(self) -> str:
        return self.version.title

    @property
    def actions(self) -> Iterator[Action]:
        version, run = self.version, Ability.RUN_METHODS
        yield Action(_("Draft from this"), self.address("version_edit"), Ability.DRAFT_METHODS)
        if version.status in versions.LIVE:
            query = f"?version={version.pk}"
            yield Action(Run.Purpose.TRIAL.label, reverse("ratings:what_if_start") + query, run)
            yield Action(_("Back-test"), reverse("ratings:backtest_start") + query, run)
        if version.status == Status.DRAFT:
            yield Action(_("Discard"), self.address("version_discard"), Ability.DRAFT_METHODS)
            yield Action(
                _("Propose activation"), self.address("version_propose"), Ability.PROPOSE, True
            )
        if version.status == Status.ACTIVE:
            yield Action(
                _("Disclosure for investors"),
                reverse("ratings:disclosure", args=[version.method_id]),
            )
            yield Action(
                _("Start a run"),
                f"{reverse('ratings:run_start')}?method={version.method_id}",
                run,
                True,
            )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        version = self.version
        return super().get_context_data(
            version=version,
            tone=TONES.get(version.status, ""),
            proposal=activation.latest_proposal(version),
            **kwargs,
        )


class VersionPage(VersionTab):
    template_name = "ratings/methods/version.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if request.GET.get("export") != "yaml":
            return super().get(request, *args, **kwargs)
        response = HttpResponse(self.version.text, content_type="application/yaml; charset=utf-8")
        name = f"{self.version.method_id}-v{self.version.number}.yaml"
        response["Content-Disposition"] = content_disposition_header(True, name) or ""
        return response

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        sections = engine.describe(self.version.method, language())
        return super().get_context_data(described=sections, **kwargs)


class VersionHistory(VersionTab):
    template_name = "ratings/methods/history.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        from ratings.catalogue.difference import changed_lines, changes

        version = self.version
        family = MethodVersion.objects.filter(method_id=version.method_id).order_by("-number")
        asked = self.request.GET.get("against")
        old = next((one for one in family if str(one.number) == asked), None)
        old = old or versions.predecessor(version)
        return super().get_context_data(
            family=[(one, TONES.get(one.status, "")) for one in family],
            old=old,
            changes=old and changes(old, version),
            lines=old and changed_lines(old, version),
            **kwargs,
        )


class InversionTable(tables.Table):
    category = tables.Column(_("Category"))
    code = columns.CodeColumn(
        _("Code"), linkify=("ratings:result", [tables.A("run"), tables.A("code")])
    )
    name = tables.Column(_("Name"))
    cap = columns.PercentColumn(_("Highest stock position"))
    grade = columns.GradeColumn(_("Grade"))
    others = columns.NumberColumn(_("Graded higher with a lower cap"))
    other = tables.Column(
        _("For example"), linkify=("ratings:result", [tables.A("run"), tables.A("other_code")])
    )
    other_cap = columns.PercentColumn(_("Its cap"))
    other_grade = columns.GradeColumn(_("Its grade"))


class VersionCheck(VersionTab, ListPage):
    template_name = "ratings/methods/check.html"
    table_class = InversionTable
    search_fields = ("code", "name", "category")
    export_name = "stock-cap-inversions"

    @cached_property
    def run(self) -> Run | None:
        """This version's latest of the whole market, a what-if too."""
        runs = self.version.runs.filter(status=Run.Status.DONE, funds__isnull=True)
        return runs.order_by("-as_of", "-pk").first()

    @property
    def empty_text(self) -> str:
        if self.run:
            return str(_("In this run no fund has a lower grade than one with a lower stock cap."))
        return str(_("Start a run or a what-if of this version to look for such pairs."))

    def get_rows(self) -> list[dict[str, Any]]:
        from ratings.catalogue.inversions import rows

        return rows(self.run) if self.run else []

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        check = engine.check_rules(self.version.method, language())
        return super().get_context_data(
            check=check, shares=_shares(self.version, check), run=self.run, **kwargs
        )


def _shares(version: MethodVersion, check: Any) -> list[tuple[str, Any]]:
    sets = version.method.score.weight_sets
    return [
        (sets[one.weight_set].title.say(language()) if one.weight_set else "", one)
        for one in check.shares
    ]


class Disclosure(Page):
    """Only of what is approved: a draft is nobody's business outside the firm."""

    ability = Ability.READ_GRADES
    template_name = "ratings/methods/disclosure.html"
    title = _("How we grade the risk of funds")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        official = versions.official_method_id()
        version = versions.active_version(self.kwargs.get("method_id", official))
        return super().get_context_data(
            version=version,
            official=version.method_id == official,
            described=engine.describe(version.method, language()),
            **kwargs,
        )
