from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from funds.loading import kinds

for name, title, order, loader in (
    ("investors", _("Investors"), 80, "investors.loading.investors.InvestorLoader"),
    ("holdings", _("Investors' holdings"), 90, "investors.loading.holdings.HoldingLoader"),
):
    kinds.register(
        kinds.LoadKind(
            name,
            title,
            order,
            loader,
            ability=Ability.MANAGE_INVESTORS,
            export_ability=Ability.READ_INVESTORS,
            needs_organisation=True,
        )
    )
