"""Titles for what the events of methods, runs and grades hold."""

from django.utils.translation import pgettext_lazy

from audit.catalogue import CODED_LABELS, key
from ratings.models import Finding, Publication, Review

key("against", "SHA-256")
key("hold_back", Publication._meta.get_field("held_back").verbose_name)
key("official", pgettext_lazy("event", "Official method"))
key("replaces", pgettext_lazy("event", "Replaces version"))
key("dates", pgettext_lazy("event", "Date"))
key("causes", choices=Review.Cause.choices)
key("finding", Finding._meta.get_field("like").verbose_name, Finding.Like.choices)
key("before", choices=Finding.Like.choices)

CODED_LABELS["ratings.finding"] = ("like", -1)
