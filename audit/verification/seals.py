"""Comparing the rows of every `Sealed` model with the digests that the ledger holds."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from django.apps import apps
from django.core.exceptions import ObjectDoesNotExist
from django.utils.translation import gettext as _

from audit.models import Sealed
from audit.models.events import CHANGED, SEEN
from audit.verification import quick
from audit.verification.balances import Balances
from audit.verification.faults import UNREADABLE, Fault

BATCH = 500


class KeySet:
    """Primary keys at a bit each, so that a million take little memory."""

    def __init__(self) -> None:
        self._bits: dict[int, int] = defaultdict(int)

    def add(self, key: int) -> None:
        self._bits[key >> 10] |= 1 << (key & 1023)

    def __contains__(self, key: int) -> bool:
        return bool(self._bits.get(key >> 10, 0) >> (key & 1023) & 1)


class Seals:
    """Takes the seals as the chain is read, and keeps one bit for each row that it has checked."""

    def __init__(self) -> None:
        self.balances = Balances()
        self._tables = {
            model._meta.label_lower: _Table(model)
            for model in apps.get_models()
            if issubclass(model, Sealed) and not model._meta.proxy
        }

    @property
    def count(self) -> int:
        return sum(table.count for table in self._tables.values())

    def take(self, event: int, seals: Mapping[str, Mapping[str, str]]) -> list[Fault]:
        faults: list[Fault] = []
        for label, digests in seals.items():
            if table := self._tables.get(label):
                for key, digest in digests.items():
                    table.waiting.append((int(key), digest, event))
                    if len(table.waiting) >= BATCH:
                        faults += table.compare()
            elif label.startswith(CHANGED):
                self.balances.add(label[1:], digests)
            elif label.startswith(SEEN):  # which sorts after the event's own changes
                self.balances.compare(event, label[1:], digests)
            else:
                cause = _("event %s seals a table that this release lacks") % event
                faults.append(Fault(label, cause))
        return faults

    def finish(self) -> Iterator[Fault]:
        for table in self._tables.values():
            yield from table.compare()
        for table in self._tables.values():
            yield from table.unsealed()


class _Table:
    def __init__(self, model: type[Sealed]) -> None:
        self.model = model
        self.rows = model._base_manager.order_by()
        self.waiting: list[tuple[int, str, int]] = []
        self.seen = KeySet()
        self.count = 0

    def compare(self) -> Iterator[Fault]:
        batch, self.waiting = self.waiting, []
        if not batch:
            return
        self.count += len(batch)
        keys = [key for key, _digest, _event in batch]
        for key in keys:
            self.seen.add(key)
        try:
            confirmed = quick.digests(self.model, keys)
        except UNREADABLE:
            confirmed = {}
        doubtful = [seal for seal in batch if confirmed.get(seal[0]) != seal[1]]
        stored = self._digests([key for key, _digest, _event in doubtful])
        for key, digest, event in doubtful:
            if key not in stored:
                yield Fault(self._name(key), _("removed; event %s recorded it") % event)
            elif stored[key] != digest:
                yield Fault(self._name(key), _("altered since event %s recorded it") % event)

    def unsealed(self) -> Iterator[Fault]:
        for key in self.rows.order_by("pk").values_list("pk", flat=True).iterator(10_000):
            if key not in self.seen:
                yield Fault(self._name(key), _("no event in the ledger records it"))

    def _digests(self, keys: list[int]) -> dict[int, str]:
        names = [field.attname for field in self.model.fixed_fields()]
        place = names.index(self.model._meta.pk.attname)
        try:
            rows = self.rows.filter(pk__in=keys).values_list(*names).iterator(50)
            return {row[place]: self.model.digest_of(row) for row in rows}
        except UNREADABLE:
            if len(keys) == 1:
                return {keys[0]: ""}
            return {key: digest for one in keys for key, digest in self._digests([one]).items()}

    def _name(self, key: int) -> str:
        name = f"{self.model._meta.verbose_name} {key} [{self.model._meta.db_table}]"
        try:
            row: Any = self.rows.get(pk=key)
            return f"{name} ({row})"
        except (ObjectDoesNotExist, *UNREADABLE):
            return name
