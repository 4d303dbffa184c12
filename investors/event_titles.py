"""Titles for the codes that the events of investors and sales hold."""

from django.utils.functional import lazy
from django.utils.translation import pgettext_lazy

from audit.catalogue import CODED_LABELS, KEYS_AS_VALUES, key
from investors import wording
from investors.models import Notice
from investors.rules import texts

said = lazy(wording.said, str)
stages = texts.catalogue()["stages"]

key("stage", choices=[(name, said(stage["title"])) for name, stage in stages.items()])
key("why", choices=Notice.Closure.choices)
key("fields", pgettext_lazy("event", "Changed"))
key("historyentry", pgettext_lazy("event", "Profile entry"))

KEYS_AS_VALUES.add("fields")
CODED_LABELS["investors.questionnaire"] = ("kind", 0)
