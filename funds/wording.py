"""A fund's terms and reported figures as pages print them."""

from typing import Any

from django.utils.translation import gettext as _

from core.templatetags.workbench import BLANK
from funds import terms
from funds.models import Fund
from funds.models.facts import FIGURES
from funds.models.master import FLAGS, UNKNOWN
from funds.services import working_out

YUAN = {*terms.named("yuan"), "net_assets"}
RATIOS = {*terms.named(*terms.RATIO_UNITS), *FIGURES}


def title(term: str) -> str:
    return str(getattr(Fund, term).field.verbose_name)


def sourced(fund: Fund, name: str) -> str:
    """A term that could have been worked out says where it came from."""
    text = shown(name, fund.value_of(name))
    if name not in working_out.RULES:
        return text
    origin = working_out.origin(fund, name) or _("as a file or a person stated it")
    return _("%(value)s (%(origin)s)") % {"value": text, "origin": origin}


def shown(name: str, value: Any) -> str:
    if value in (None, ""):
        return BLANK
    if name == "lock_months" and value == UNKNOWN:
        return _("Of unknown length")
    if name in FLAGS:
        return _("Yes") if value else _("No")
    if name in YUAN:
        return f"{value:,.0f}"
    if name in RATIOS:
        return f"{value * 100:.2f}".rstrip("0").rstrip(".") + "%"
    choices = getattr(Fund, name).field.choices if name in terms.BY_NAME else None
    return str(dict(choices or ()).get(value, value))
