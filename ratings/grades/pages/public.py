"""What distributors see too. Nothing here shows a person, a reason or a pending proposal."""

from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core import clock
from core.abilities import Ability
from core.grades import Grade
from core.templatetags import workbench
from core.web.columns import CodeColumn, GradeColumn, WhenColumn
from core.web.lists import Action, ListPage
from core.web.pages import Page
from funds import finding
from funds.categories import Category
from ratings.grades import categories, forms, reading, reviews, schedule
from ratings.models import GradeRecord
from ratings.models.grades import lapsed_before
from ratings.runs.pages.parts import SEARCH_HINT, search_classes

RECENT = timedelta(days=30)


class OfClasses(ListPage):
    """A list under the grades' tabs, whose rows each have a share class."""

    template_name = "ratings/grades/list.html"
    search_fields = ("share_class__code",)
    search_hint = SEARCH_HINT

    def search(self, rows: QuerySet, text: str) -> QuerySet:
        return search_classes(rows, text, "share_class__")


class ClassTable(tables.Table):
    code = CodeColumn(_("Code"), accessor="share_class__code")
    name = tables.Column(_("Name"), accessor="share_class__name")

    def render_name(self, value: str, record: Any) -> str:
        moment = self.moment(record)
        today = not moment and self.request.user.has_perm(Ability.READ_FUNDS)
        route = "ratings:fund" if today else "ratings:grade"
        url = reverse(route, args=[record.share_class.code], query=moment)
        return format_html('<a href="{}">{}</a>', url, value)

    def moment(self, record: Any) -> dict[str, str]:
        """The `on` and `known_at` that a row's link keeps."""
        return {}

    def value_name(self, value: str) -> str:
        return value


class GradeTable(ClassTable):
    category = tables.Column(_("Category"))
    grade = GradeColumn(_("Grade"))
    source = tables.Column(_("Set by"))
    since = WhenColumn(_("At this grade since"))
    reviewed_on = WhenColumn(_("Last reviewed"))
    remark = tables.Column(_("Note"), empty_values=(), orderable=False)

    day = None

    def moment(self, record: GradeRecord) -> dict[str, str]:
        return {key: text for key in ("on", "known_at") if (text := self.request.GET.get(key))}

    def render_category(self, value: str) -> str:
        return str(dict(Category.choices).get(value, value))

    def value_remark(self, record: GradeRecord) -> str:
        day, ended = self.day or clock.today(), record.share_class.fund.terminated
        if ended and ended <= day:
            return gettext("Terminated")
        return gettext("Review overdue") if record.is_overdue(day) else ""

    def render_remark(self, record: GradeRecord) -> str:
        remark = self.value_remark(record)
        return remark and workbench.badge(remark, "bad")


class GradeFilters(django_filters.FilterSet):
    grade = django_filters.ChoiceFilter(label=_("Grade"), choices=Grade.choices)
    source = django_filters.ChoiceFilter(label=_("Set by"), choices=GradeRecord.Source.choices)
    category = django_filters.ChoiceFilter(label=_("Category"), choices=Category.choices)
    review = django_filters.ChoiceFilter(
        label=_("Yearly review"),
        choices=[("overdue", _("Review overdue")), ("soon", _("Due within 30 days"))],
        method="by_review",
    )

    class Meta:
        form = forms.MomentForm

    def filter_queryset(self, queryset: Any) -> QuerySet:
        asked = self.form.cleaned_data
        moments = (reading.moment_of(asked.pop(name, None)) for name in ("on", "known_at"))
        self.on, self.known_at = moments
        self.day = clock.business_date(self.on or timezone.now())
        records = queryset.in_force(self.on, self.known_at)
        return super().filter_queryset(categories.with_category(records, self.day, self.known_at))

    def by_review(self, rows: QuerySet, name: str, value: str) -> QuerySet:
        rows, edge = rows.filter(reviews.not_terminated()), lapsed_before(self.day)
        if value == "overdue":
            return rows.filter(reviewed_on__lt=edge)
        return rows.filter(reviewed_on__gte=edge, reviewed_on__lt=lapsed_before(self.day + RECENT))


class WithPaper(OfClasses):
    """`?paper=1` gives the whole list, as filtered, on one page to print."""

    ability = Ability.READ_GRADES
    paper_template: str

    @property
    def actions(self) -> list[Action]:
        query = self.request.GET.copy()
        query.pop("page", None)
        return [
            Action(_("Workbook"), f"?{query.urlencode()}&export=xlsx"),
            Action(_("Printable page"), f"?{query.urlencode()}&paper=1"),
        ]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if not request.GET.get("paper") or not self.filterset.is_valid():
            return super().get(request, *args, **kwargs)
        self.template_name = self.paper_template
        records = self.table.data.data
        return self.render_to_response({"view": self, "records": records, "now": timezone.now()})


class Grades(WithPaper):
    title = _("Grades in force")
    table_class = GradeTable
    filterset_class = GradeFilters
    paper_template = "ratings/grades/paper_list.html"
    empty_text = _("No grade is in force yet. Grades come into force when a run is signed off.")
    export_name = "grades"

    @property
    def lead(self) -> str:
        publication = reading.last_publication()
        if publication is None:
            return ""
        words = gettext("The official method is %s.") % publication.run.version.title
        if self.actor.can(Ability.READ_FUNDS):
            due = max(schedule.next_run_due() or clock.today(), clock.today())
            words += " " + gettext("Its next scheduled run is on %s.") % due
        return words

    def get_rows(self) -> QuerySet:
        return GradeRecord.objects.select_related("share_class__fund").order_by("share_class__code")

    def get_table(self, rows: Any) -> tables.Table:
        table = super().get_table(rows)
        table.day = self.filterset.day
        return table


class ChangeTable(ClassTable):
    previous = GradeColumn(_("Grade before"))
    grade = GradeColumn(_("Grade"))
    source = tables.Column(_("Set by"))
    starts_at = WhenColumn(_("Takes effect"))

    def moment(self, record: GradeRecord) -> dict[str, str]:
        dated = self.request.GET.get("until")
        return {"on": clock.business_date(record.starts_at).isoformat()} if dated else {}


class ChangeFilters(django_filters.FilterSet):
    first = django_filters.ChoiceFilter(
        "previous",
        label=_("First grades"),
        choices=[("no", _("Leave out"))],
        method=lambda rows, name, value: rows.exclude(previous=None),
    )

    class Meta:
        form = forms.PeriodForm

    def filter_queryset(self, queryset: Any) -> QuerySet:
        if not self.is_valid():
            return queryset.none()
        asked = self.form.cleaned_data
        period = asked.pop("since"), asked.pop("until")
        return super().filter_queryset(queryset.filter(starts_at__range=period))


class Changes(WithPaper):
    title = _("Changes of grade")
    lead = _("Those that have taken effect, and those that are settled for a later time.")
    table_class = ChangeTable
    filterset_class = ChangeFilters
    paper_template = "ratings/grades/paper_changes.html"
    empty_text = _("No grade has changed yet.")
    export_name = "grade-changes"

    def get_rows(self) -> QuerySet:
        return GradeRecord.objects.changes().select_related("share_class").order_by("-starts_at")


class OneGrade(Page):
    ability = Ability.READ_GRADES
    template_name = "ratings/grades/grade.html"

    @cached_property
    def share_class(self) -> Any:
        return finding.share_class(self.kwargs["code"])

    @property
    def title(self) -> str:
        return str(self.share_class)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        form = forms.MomentForm(self.request.GET)
        asked: dict[str, datetime | None] = {
            name: reading.moment_of(when) for name, when in forms.checked(form).items()
        }
        record = reading.grade_in_force(self.share_class, **asked)
        changes = self.share_class.grade_records.changes().order_by("-pk")
        if asked["known_at"]:
            changes = changes.filter(recorded_at__lte=asked["known_at"])
        return super().get_context_data(
            form=form,
            record=record,
            overdue=record
            and record.is_overdue(clock.business_date(asked["on"] or timezone.now())),
            basis=record and reading.public_basis(record),
            why=record and reading.public_explanation(record),
            changes=changes,
            **kwargs,
        )
