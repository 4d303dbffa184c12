"""The home page: what needs this user's attention today."""

from itertools import chain
from typing import Any

from django.utils.translation import gettext_lazy as _

from core import clock
from core.abilities import Ability
from core.web import attention
from core.web.pages import Page
from suitability.first_steps import first_steps


class Home(Page):
    ability = Ability.SIGN_IN
    template_name = "home.html"
    title = _("Today")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        offered = chain(*attention.cards(self.actor))
        cards = sorted(offered, key=_urgency)
        return super().get_context_data(
            today=clock.today(),
            steps=first_steps(self.actor),
            cards=cards,
            detailed=[card for card in cards if card.lines],
            **kwargs,
        )


def _urgency(card: attention.Card) -> tuple[int, int]:
    return 2 if not card.count else 0 if card.urgent else 1, card.order
