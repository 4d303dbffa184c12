"""Titles for what loads' events hold: kinds of file, their columns, and how they were read."""

from django.utils.translation import pgettext_lazy

from audit.catalogue import CODED_LABELS, KEYS_AS_VALUES, OWN_FIELDS, key
from funds import declared
from funds.categories import Category
from funds.loading import kinds
from funds.uploads.forms import DATE_ORDERS, DECIMALS

for kind in kinds.in_order():
    key(kind.name, kind.title)
    key("kind", choices=[(kind.name, kind.title)])
    for field in kind.loader_class.kind.fields:
        key(field.name, field.title or None)

key("read_as", pgettext_lazy("event", "Read as"))
key("mapping", pgettext_lazy("event", "Columns"))
key("ignore", pgettext_lazy("event", "Not read"))
key("sheet", pgettext_lazy("event", "Sheet"))
key("sheets", pgettext_lazy("event", "Sheet"))
key("encoding", pgettext_lazy("event", "Encoding"))
key("decimal", pgettext_lazy("event", "Decimal mark"), DECIMALS)
key("date_order", pgettext_lazy("event", "Order of day and month"), DATE_ORDERS)
key("size", pgettext_lazy("event", "Bytes"))
key("skipped", pgettext_lazy("event", "Skipped"))
key("corrections", pgettext_lazy("event", "Corrections"))
key("replace", pgettext_lazy("event", "Stored values replaced"))
key("skip_unknown", pgettext_lazy("event", "Unknown codes skipped"))
key("org", pgettext_lazy("event", "Organisation"))
key("main", pgettext_lazy("event", "Main class"))
key("category", choices=Category.choices)
key("category_name", pgettext_lazy("event", "Category in the file"))
for name, title in (("report", "reports"), ("position", "portfolio"), ("violation", "violations")):
    key(name, kinds.named(title).title)

KEYS_AS_VALUES.update({"mapping", "columns", "term", "funds.savedmapping"})
OWN_FIELDS["input"] = lambda: {name: one.label for name, one in declared.by_name().items()}
CODED_LABELS["funds.savedmapping"] = ("kind", 0)
