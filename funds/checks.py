"""What `verify` asks of fund data: outside grades, which set a floor, follow from the ledger."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from audit import canonical
from audit.models import Event
from audit.verification import Fault
from funds.actions import OF_OUTSIDE_GRADES
from funds.models import OutsideGrade
from funds.services.facts import values_of


def check_outside_grades() -> Iterator[Fault]:
    """For each class, what the ledger added, less what it removed, must be what is stored."""
    balances: Counter[str] = Counter()

    def count(values: dict[str, Any] | None, sign: int) -> None:
        if values:
            balances[values["share_class"]] += sign * int(canonical.digest(values), 16)

    events = Event.objects.filter(action__in=OF_OUTSIDE_GRADES)
    for event in events.only("before_json", "after_json").iterator(2000):
        count(event.before, -1)
        count(event.after, 1)
    for grade in OutsideGrade.objects.select_related("share_class").iterator(2000):
        count(values_of(grade), -1)
    for code in sorted(code for code, balance in balances.items() if balance):
        name = f"{OutsideGrade._meta.verbose_name} {code} [{OutsideGrade._meta.db_table}]"
        yield Fault(name, _("it is not as the ledger recorded it"))
