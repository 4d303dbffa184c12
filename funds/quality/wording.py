"""A doubt as a sentence, in the active language."""

from datetime import date

from django.utils.translation import gettext as _

from funds.models import Doubt


def templates() -> dict[str, str]:
    return {
        Doubt.Kind.GAP: _("No value for %(size)d trading days, between %(since)s and %(date)s."),
        Doubt.Kind.STALE: _("No NAV since %(since)s."),
        Doubt.Kind.FLAT: _("The value stays the same %(size)d times or more from %(since)s on."),
        Doubt.Kind.GROWTH: _(
            "Stated growth disagrees with NAV on %(size)d days or more, from %(since)s on."
        ),
        Doubt.Kind.BRIDGED: _(
            "Days are missing between %(since)s and %(date)s. NAV moved %(percent)+.1f%% over "
            "them, which is what counts, but the last day's stated growth differs."
        ),
        Doubt.Kind.JUMP: _("A move of %(percent)+.1f%% from %(since)s to %(date)s."),
        Doubt.Kind.SPLIT: _(
            "A split of %(size)g seems dated a day off: it makes opposite moves on %(since)s and "
            "%(date)s."
        ),
    }


def fill(template: str, since: date, until: date, size: float) -> str:
    return template % {"since": since, "date": until, "size": size, "percent": 100 * size}


def describe(doubt: Doubt) -> str:
    return fill(templates()[doubt.kind], doubt.since, doubt.date, doubt.size)
