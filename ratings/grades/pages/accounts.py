"""The account of grades, on the back office's history pages and the ledger's page of an event."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Model
from django.utils import timezone

from audit import ledger
from audit.models import Event
from funds.models import Fund, ShareClass
from ratings.grades import account, actions
from ratings.models import GradeRecord

SHOWN = 50


def of_record(record: Model) -> Iterator[tuple[str, dict[str, Any]]]:
    if entries := _entries(record):
        more = len(entries[SHOWN:]) if isinstance(record, Event) else 0
        context = {"entries": entries[: len(entries) - more], "more": more}
        yield "ratings/grades/account_section.html", context


def _entries(record: Model) -> list[account.Entry]:
    if isinstance(record, ShareClass):
        return account.until([record.pk], timezone.now())[::-1]
    if isinstance(record, Fund):
        return account.until(list(record.classes.values_list("pk", flat=True)), timezone.now())[
            ::-1
        ]
    if isinstance(record, GradeRecord):
        return list(account.of_records([record]).values())
    if isinstance(record, Event) and record.action == actions.RECORDED.name:
        sealed = record.seals.get(ledger.identify(GradeRecord())[0], {})
        entries = account.of_records(GradeRecord.objects.filter(pk__in=list(sealed))).values()
        return sorted(entries, key=lambda one: (one.grade == one.previous, one.code, one.at))
    return []
