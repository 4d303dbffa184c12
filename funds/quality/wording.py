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
        Doubt.Kind.FUTURE: _("A value is dated %(date)s, which had not come when it was loaded."),
        Doubt.Kind.EARLY: _(
            "There are values on Sundays and none on Fridays, from %(since)s on: every date may be "
            "a day early. Those on closed days do not count."
        ),
        Doubt.Kind.LATE: _(
            "There are values on Saturdays and none on Mondays, from %(since)s on: every date may "
            "be a day late. Those on closed days do not count."
        ),
        Doubt.Kind.REBASED: _(
            "Adjusted NAV seems to change its base from %(since)s to %(date)s. The other columns "
            "give %(percent)+.2f%%, which is what counts."
        ),
        Doubt.Kind.ADJUSTED: _(
            "Adjusted NAV gives %(percent)+.2f%% from %(since)s to %(date)s, which is what counts, "
            "but the other columns disagree."
        ),
        Doubt.Kind.ACCUMULATED: _(
            "Accumulated NAV disagrees with the other columns on %(date)s. A return of "
            "%(percent)+.2f%% is what counts."
        ),
        Doubt.Kind.DAILY: _(
            "Stated growth disagrees with the other columns on %(date)s. A return of "
            "%(percent)+.2f%% is what counts."
        ),
        Doubt.Kind.INCOME: _(
            "Income per 10,000 units disagrees with the other columns on %(date)s. A return of "
            "%(percent)+.2f%% is what counts."
        ),
        Doubt.Kind.UNSHOWN: _(
            "A return of %(percent)+.2f%% counts on %(date)s, but NAV does not show the dividend "
            "or split that the other columns imply. Check its date, unless the market moved as "
            "much that day."
        ),
        Doubt.Kind.UNDATED: _(
            "Accumulated NAV shows a dividend or split between %(since)s and %(date)s, where it is "
            "blank. With it the return over those days is %(percent)+.2f%%; its day is a guess."
        ),
    }


def fill(template: str, since: date, until: date, size: float) -> str:
    return template % {"since": since, "date": until, "size": size, "percent": 100 * size}


def describe(doubt: Doubt) -> str:
    return fill(templates()[doubt.kind], doubt.since, doubt.date, doubt.size)
