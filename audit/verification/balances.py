"""Comparing the rows of every watched table with the sums that the ledger holds."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from django.apps import apps
from django.core.exceptions import ObjectDoesNotExist
from django.utils.translation import gettext as _

from audit import ledger
from audit.models import Watch
from audit.verification.faults import UNREADABLE, Fault
from audit.watching import changes, tables
from audit.watching.tables import Table

MOST_MISUSED = 100


class Balances:
    """Adds up the sums as the chain is read. It keeps one number for each group of rows."""

    def __init__(self) -> None:
        self._sums: dict[str, dict[int, int]] = defaultdict(lambda: defaultdict(int))
        self._misused: dict[tuple[str, int], int] = {}

    def add(self, label: str, sums: Mapping[str, str]) -> None:
        groups = self._sums[label]
        for group, value in sums.items():
            groups[int(group)] += int(value, 16)

    def compare(self, event: int, label: str, digests: Mapping[str, str]) -> None:
        """Rows as an event saw them, against what the events before it give."""
        for key, digest in digests.items():
            if self._sums[label][int(key)] != int(digest, 16) and len(self._misused) < MOST_MISUSED:
                self._misused.setdefault((label, int(key)), event)

    def finish(self, earlier: Iterable[Fault]) -> Iterator[Fault]:
        """A row that an earlier fault has named, with a closer cause, is not named again."""
        if list(Watch.objects.values_list("layout", flat=True)) != [tables.layout()]:
            cause = _("altered, or an upgrade was cut short: `suitability init` finishes that")
            yield Fault(Watch._meta.db_table, cause)
            return
        for (label, key), event in self._misused.items():
            cause = _("when event %s used it, it was not as the ledger had recorded it")
            yield Fault(_name(tables.TABLES[label], key), cause % event)
        named = {ledger.identify(fault.row or fault.record) for fault in earlier}
        for table in tables.TABLES.values():
            yield from self._differences(table, named)
        for name in changes.watcher().unwatched(tables.TABLES.values()):
            yield Fault(name, _("its trigger is gone; `suitability init` puts it back"))

    def _differences(self, table: Table, named: set[tuple[str, str]]) -> Iterator[Fault]:
        left, bits = self._sums[table.label], table.group_bits
        for _label, group, value in changes.watcher().standing(table):
            left[group] -= value
        cause = _("added, altered or removed with no event in the ledger")
        for group in sorted(group for group, difference in left.items() if difference):
            first, place = group << bits, tables.odd_one(left[group], bits)
            if place is None:
                yield Fault(_name(table, first, first + (1 << bits) - 1), cause)
            elif (table.label, str(first + place)) not in named:
                yield Fault(_name(table, first + place), cause)


def _name(table: Table, key: int, last: int | None = None) -> str:
    """Where the key is that of another record, as a NAV block's is its series', that is named."""
    model = apps.get_model(table.label)
    field = model._meta.get_field(table.key)
    named: Any = field.related_model or model
    if last is not None:
        keys = _("several between %(first)s and %(last)s") % {"first": key, "last": last}
        return f"{named._meta.verbose_name} ({keys}) [{table.name}]"
    name = f"{named._meta.verbose_name} {key} [{table.name}]"
    try:
        return f"{name} ({named._base_manager.get(pk=key)})"
    except (ObjectDoesNotExist, *UNREADABLE):
        return name
