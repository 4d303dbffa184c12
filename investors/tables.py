"""The tables and filters of the investors' lists."""

from typing import Any

import django_filters as filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from accounts.models import Organisation
from core.actor import Actor
from core.grades import Grade
from core.templatetags.workbench import BLANK
from core.web.columns import CodeColumn, GradeColumn, NumberColumn, StatusColumn, WhenColumn
from core.web.filters import SequenceFilters, choice
from funds import finding
from funds.categories import Category
from investors import lookup
from investors.models import FollowUp, Investor, Match, Notice
from investors.models.people import RiskClass
from investors.rules.products import term_of
from investors.services import follow_ups
from investors.standing import class_today
from investors.templatetags import investors as show

_NOWRAP = {"td": {"class": "nowrap"}}


class ClassColumn(tables.Column):
    def render(self, record: Any) -> str:
        return show.risk_class(self.accessor.resolve(record))

    def value(self, record: Any) -> str:
        return f"C{self.accessor.resolve(record)}"


def _ref() -> CodeColumn:
    return CodeColumn(
        _("Investor ref"),
        accessor="investor__ref",
        linkify=lambda record: record.investor.get_absolute_url(),
    )


def _name() -> tables.Column:
    return tables.Column(
        pgettext_lazy("investor", "Name"), accessor="investor__name", attrs=_NOWRAP
    )


class InvestorTable(tables.Table):
    ref = CodeColumn(_("Investor ref"), linkify=True)
    name = tables.Column(pgettext_lazy("investor", "Name"), linkify=True)
    organisation = tables.Column(_("Distributor"), orderable=False, attrs=_NOWRAP)
    kind = tables.Column(_("Kind of investor"))
    risk_class = ClassColumn(_("Risk class"), accessor="class_today", order_by="risk_class")
    standing = tables.Column(_("Status"), empty_values=(), orderable=False)
    lapses_on = WhenColumn(_("Assessment lapses on"))

    def render_standing(self, record: Investor) -> str:
        return show.standing(record)

    def value_standing(self, record: Investor) -> str:
        return show.standing_of(record)[0]


class _InvestorsRecords(tables.Table):
    ref = _ref()
    name = _name()
    organisation = tables.Column(_("Distributor"), orderable=False, attrs=_NOWRAP)
    code = CodeColumn(_("Fund code"), accessor="share_class__code")
    fund = tables.Column(
        _("Share class"), accessor="share_class__name", orderable=False, attrs=_NOWRAP
    )


class MatchTable(_InvestorsRecords):
    recorded_at = WhenColumn(_("Time"), linkify=True, order_by="pk")
    grade = GradeColumn(_("Grade"))
    risk_class = ClassColumn(_("Risk class"), accessor="risk_class")
    outcome = StatusColumn(pgettext_lazy("match", "Outcome"), tones=show.TONES)
    sale = StatusColumn(_("Sale"), accessor="conclusion__result", tones=show.TONES, orderable=False)

    class Meta:
        sequence = ("recorded_at", "outcome", "sale", "...", "organisation")


class HoldingTable(_InvestorsRecords):
    units = NumberColumn(_("Units held"), places=2)
    date = WhenColumn(_("Date"))
    accounts = tables.Column(_("By trading account"), orderable=False)

    def render_accounts(self, value: list[dict[str, Any]]) -> str:
        lines = ((line,) for line in _account_lines(value))
        return format_html_join("", '<div class="nowrap">{}</div>', lines) or BLANK

    def value_accounts(self, value: list[dict[str, Any]]) -> str:
        return "; ".join(_account_lines(value))


def _account_lines(accounts: list[dict[str, Any]]) -> list[str]:
    return [
        f"{one['account'] or BLANK}: {one['units']:,.2f}"
        + (f" ({one['date']})" if one["date"] else "")
        for one in accounts
    ]


class MismatchedHoldingTable(_InvestorsRecords):
    risk_class = ClassColumn(_("Risk class"), accessor="risk_class")
    grade_before = GradeColumn(_("Before"))
    grade_after = GradeColumn(_("After"))
    units = NumberColumn(_("Units held"), places=2)


class TallyTable(tables.Table):
    code = CodeColumn(_("Fund code"), linkify=("ratings:fund", [tables.A("code")]))
    name = tables.Column(_("Share class"))
    distributor = tables.Column(_("Distributor"))
    grade_before = GradeColumn(_("Before"), empty_values=(0,))
    grade_after = GradeColumn(_("After"), empty_values=(0,))
    before = NumberColumn(_("Mismatched before"))
    after = NumberColumn(_("Mismatched after"))


class NoticeTable(_InvestorsRecords):
    issued_at = WhenColumn(_("Issued"), linkify=True, order_by="pk")
    grade = GradeColumn(_("Grade"))
    risk_class = ClassColumn(_("Risk class"), accessor="risk_class")
    status = StatusColumn(_("Delivery"), tones=show.TONES)
    closure = tables.Column(_("Closed because"), orderable=False)

    class Meta:
        sequence = ("issued_at", "status", "...", "organisation")


class FollowUpTable(_InvestorsRecords):
    due_on = WhenColumn(pgettext_lazy("follow-up", "Due"), linkify=True, order_by="pk")
    code = CodeColumn(_("Fund code"), accessor="match__share_class__code", orderable=False)
    fund = tables.Column(
        _("Share class"), accessor="match__share_class__name", orderable=False, attrs=_NOWRAP
    )
    rule = tables.Column(_("Chosen by"))
    status = StatusColumn(_("Status"), tones=show.TONES)

    class Meta:
        sequence = ("due_on", "...")


class ConversionTable(tables.Table):
    ref = _ref()
    name = _name()
    organisation = tables.Column(_("Distributor"), orderable=False, attrs=_NOWRAP)
    kind = tables.Column(_("Kind of investor"), accessor="investor__kind")
    route = tables.Column(_("Grounds"))
    basis = tables.Column(_("Basis"))
    risk_class = ClassColumn(_("Risk class"), accessor="investor__class_today", orderable=False)
    age = tables.Column(_("Age"), accessor="investor", orderable=False)
    standing = tables.Column(_("Status"), accessor="investor", orderable=False)

    def render_age(self, value: Investor) -> str:
        return show.age(value)

    def render_standing(self, value: Investor) -> str:
        return show.standing(value)

    def value_standing(self, value: Investor) -> str:
        return show.standing_of(value)[0]


class ProductTable(tables.Table):
    code = CodeColumn(_("Fund code"))
    name = tables.Column(_("Share class"))
    category = tables.Column(_("Category"), accessor="fund__category")
    lock_months = NumberColumn(
        _("Lock-up in months"), accessor="fund__lock_months", empty_values=()
    )
    grade = GradeColumn(_("Grade"))
    action = tables.Column("", accessor="code", orderable=False, exclude_from_export=True)

    investor: Investor

    def render_lock_months(self, record: Any) -> str:
        months = self.value_lock_months(record)
        return BLANK if months is None else str(months)

    def value_lock_months(self, record: Any) -> Any:
        fund = record.fund
        unknown = term_of(fund.lock_months, fund.closed_end or fund.lock_unknown) is None
        return str(_("Of unknown length")) if unknown else fund.lock_months

    def render_action(self, value: str) -> str:
        address = reverse("investors:new_match", args=[self.investor.pk], query={"code": value})
        return format_html('<a href="{}">{}</a>', address, _("Check a purchase"))


class OwnedFilters(filters.FilterSet):
    organisation = filters.ModelChoiceFilter(
        label=_("Distributor"), queryset=Organisation.objects.all()
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.request.user.has_perm("read_all_investors"):
            del self.filters["organisation"]


class InvestorFilters(OwnedFilters):
    kind = filters.ChoiceFilter(label=_("Kind of investor"), choices=Investor.Kind.choices)
    risk_class = filters.ChoiceFilter(
        label=_("Risk class"), method="by_class", choices=RiskClass.choices
    )
    standing = filters.ChoiceFilter(
        label=_("Status"),
        method="by_standing",
        choices=[
            ("lapsing", _("Lapses within 30 days")),
            ("lapsed", _("Assessment lapsed")),
            ("unconfirmed", _("Class awaits confirmation")),
            ("unassessed", _("Not assessed")),
            ("professional", _("Professional investor")),
        ],
    )

    def by_class(self, rows: QuerySet, name: str, value: str) -> QuerySet:
        return rows.alias(today=class_today()).filter(today=value)

    def by_standing(self, rows: QuerySet, name: str, value: str) -> QuerySet:
        return lookup.with_standing(rows, value)


class ShareClassFilter(filters.Filter):
    field_class = finding.ShareClassField


class RecordFilters(OwnedFilters):
    """Unlike the search, which takes the start of a ref, `investor` is the whole of one."""

    investor = filters.CharFilter(label=_("Investor ref"), method="by_investor", max_length=200)

    def by_investor(self, rows: QuerySet, name: str, value: str) -> QuerySet:
        return lookup.theirs(rows, lookup.with_ref(Actor.of(self.request.user), value))


class HoldingFilters(RecordFilters):
    code = ShareClassFilter(label=_("Fund code"), field_name="share_class")


class MatchFilters(HoldingFilters):
    outcome = filters.ChoiceFilter(
        label=pgettext_lazy("match", "Outcome"), choices=Match.Outcome.choices
    )


class NoticeFilters(HoldingFilters):
    status = filters.ChoiceFilter(
        label=_("Delivery"),
        method="by_status",
        choices=[("undelivered", _("Not delivered, or mail failed")), *Notice.Status.choices],
    )

    def by_status(self, rows: QuerySet, name: str, value: str) -> QuerySet:
        return rows.filter(status__in=Notice.UNDELIVERED if value == "undelivered" else [value])


class FollowUpFilters(RecordFilters):
    status = filters.ChoiceFilter(
        label=_("Status"),
        method="by_status",
        choices=[*FollowUp.Status.choices, ("awaiting_action", _("Concern awaiting action"))],
    )

    def by_status(self, rows: QuerySet, name: str, value: str) -> QuerySet:
        if value == "awaiting_action":
            return follow_ups.concerns(rows).filter(acted=False)
        if value == FollowUp.Status.OPEN:
            return follow_ups.to_do(rows)
        return rows.filter(status=value)


class ConversionFilters(filters.FilterSet):
    kind = filters.ChoiceFilter(
        "investor__kind", label=_("Kind of investor"), choices=Investor.Kind.choices
    )


class TallyFilters(SequenceFilters):
    distributor = choice(_("Distributor"), lambda: Organisation.objects.values_list("name", "name"))


class ProductFilters(filters.FilterSet):
    grade = filters.ChoiceFilter(label=_("Grade"), choices=Grade.choices)
    category = filters.ChoiceFilter(
        label=_("Category"), field_name="fund__category", choices=Category.choices
    )
