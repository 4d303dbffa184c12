from collections.abc import Iterator
from datetime import timedelta

from django.urls import reverse
from django.utils.translation import gettext as _

from core import clock
from core.abilities import Ability
from core.actor import Actor
from core.web import attention
from funds.calendar_years import BUNDLED_AT_LEAST, known_until
from funds.models import CalendarDay

NOTICE = timedelta(days=30)  # the exchanges announce next year's holidays in December
URGENT = timedelta(days=7)


@attention.cards.register
def calendar_card(actor: Actor) -> Iterator[attention.Card]:
    if not actor.can(Ability.READ_FUNDS):
        return
    today = clock.today()
    stated = CalendarDay.objects.filter(date__year__gt=BUNDLED_AT_LEAST)
    if known_until(BUNDLED_AT_LEAST, stated.values_list("date", flat=True)) - today > NOTICE:
        return
    from funds.store import calendar  # it brings pandas

    if (end := calendar.refresh()) - today > NOTICE:
        return
    url = reverse("funds:loads")
    if actor.can(Ability.LOAD_DATA):
        url = f"{reverse('funds:upload')}?kind=calendar"
    title = _("Trading calendar to extend: holidays are known only to %s") % end
    yield attention.Card(title, 1, url, 58, urgent=end - today <= URGENT)
