"""Searching the ledger, on its page and through the API."""

from datetime import date
from itertools import chain
from typing import Any

import django_filters as filters
from django import forms
from django.db.models import F, QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from drf_spectacular.utils import extend_schema_field

from audit import ledger, lookups
from audit.catalogue import ACTIONS
from core.queries import equal_by_index
from core.web.forms import DateInput


def _actions() -> list[tuple[str, Any]]:
    return [(name, ACTIONS[name].title) for name in sorted(ACTIONS)]


class EventFilter(filters.FilterSet):
    fund = filters.CharFilter(
        label=pgettext_lazy("ledger", "Fund"),
        method="by_fund",
        widget=forms.TextInput({"placeholder": pgettext_lazy("ledger", "Code or name")}),
    )
    person = filters.CharFilter(
        "actor_name", label=pgettext_lazy("ledger", "Person"), method="by_value"
    )
    action = filters.ChoiceFilter(
        label=pgettext_lazy("ledger", "Action"), choices=_actions, method="by_value"
    )
    since = filters.DateFilter(
        label=pgettext_lazy("ledger", "From"), method="by_date", widget=DateInput
    )
    until = filters.DateFilter(
        label=pgettext_lazy("ledger", "To"), method="by_date", widget=DateInput
    )
    ref = filters.CharFilter(label=_("Investor's reference"), method="by_reference")
    investor = filters.CharFilter(method="by_key", widget=forms.HiddenInput)
    organisation = filters.ChoiceFilter(
        label=pgettext_lazy("ledger", "Organisation"),
        choices=lambda: list(chain(*lookups.organisations())),
        method="by_key",
    )

    def by_value(self, events: QuerySet, name: str, value: str) -> QuerySet:
        return events.filter(equal_by_index(name, value))

    def by_fund(self, events: QuerySet, name: str, text: str) -> QuerySet:
        return ledger.with_keys(
            events, ledger.keys(funds=[text, *chain(*lookups.fund_codes(text))])
        )

    def by_reference(self, events: QuerySet, name: str, text: str) -> QuerySet:
        return ledger.with_keys(events, ledger.keys(investors=chain(*lookups.investor_keys(text))))

    @extend_schema_field(int)
    def by_key(self, events: QuerySet, name: str, key: str) -> QuerySet:
        # In the index's order, so that the first page is quick however many events match.
        keyed = events.filter(index__key=f"{name}:{key}")
        return keyed.annotate(event_pk=F("index__event_id")).order_by("-event_pk")

    def by_date(self, events: QuerySet, name: str, day: date) -> QuerySet:
        return ledger.within(events, **{name: day}).order_by("-at")  # as the index runs
