"""Where investors stand today, for queries. `path` leads to the investor, as "investor__" does."""

from django.db.models import Case, F, IntegerField, Q, When

from core import clock


def minor(path: str = "") -> Q:
    return Q(**{f"{path}minor_until__gt": clock.today()})


def incapable(path: str = "") -> Q:
    """Those who lack full civil capacity, by age or as recorded."""
    return Q(**{f"{path}lacks_capacity": True}) | minor(path)


def ordinary(path: str = "") -> Q:
    """Those who are not professional, or whose lack of capacity suspends that status."""
    return Q(**{f"{path}conversion": None}) | incapable(path)


def class_today(path: str = "") -> Case:
    """The confirmed class; C1 for minors and the lowest category, even if never assessed."""
    lowest = Q(**{f"{path}lowest_category": True}) | minor(path)
    return Case(When(lowest, then=1), default=F(f"{path}risk_class"), output_field=IntegerField())
