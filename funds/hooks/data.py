from collections.abc import Iterator
from datetime import timedelta

from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from audit import lookups, verification
from core import clock, searching
from core.abilities import Ability
from core.actor import Actor
from core.web import attention, menu
from core.web.attention import Card, capped_count
from funds import finding
from funds.benchmark import actions  # noqa: F401  (it declares them)
from funds.checks import check_outside_grades
from funds.models import BenchmarkIndex, Doubt, Fund, ShareClass, Suggestion

RECENT = timedelta(days=30)
MOST_CODES = 200

verification.checks.register(check_outside_grades)
searching.codes_meant.register(finding.as_code)
menu.add(menu.Section.DATA, 20, _("Loads"), "funds:loads", Ability.READ_FUNDS)
menu.add(menu.Section.DATA, 25, _("Managers' grades"), "funds:receipts", Ability.READ_FUNDS)
menu.add(menu.Section.DATA, 30, _("Data quality"), "funds:quality", Ability.READ_FUNDS)


@lookups.fund_codes.register
def codes_of_funds_named(text: str) -> list[str]:
    meant = Q(code__in=[text, finding.as_code(text)]) | searching.in_any(["name"], text)
    funds = ShareClass.objects.filter(meant).values("fund")
    classes = ShareClass.objects.filter(fund__in=funds).order_by("code")
    return list(classes.values_list("code", flat=True)[:MOST_CODES])


@attention.cards.register
def data_cards(actor: Actor) -> Iterator[Card]:
    if not actor.can(Ability.LOAD_DATA):
        return
    since = clock.today() - RECENT
    quality = reverse("funds:quality")
    unsorted = Fund.objects.without_category()
    suggested = Suggestion.objects.filter(dismissed=False)
    unnamed = BenchmarkIndex.objects.unknown()
    stopped = Doubt.objects.filter(kind=Doubt.Kind.STALE)
    recent = Doubt.objects.filter(date__gte=since)
    for order, (title, rows, url) in enumerate(
        [
            (_("Funds with no category"), unsorted, reverse("funds:open_categories")),
            (_("Groupings to confirm"), suggested, reverse("funds:suggestions")),
            (_("Classes whose NAV has stopped"), stopped, f"{quality}?kind=stale"),
            (_("Doubts about the last 30 days' NAV"), recent, f"{quality}?since={since}"),
            (_("Indices in benchmarks to name"), unnamed, reverse("funds:indices")),
        ],
        start=60,
    ):
        yield Card(title, capped_count(rows), url, order)
