"""Remove dated rows, with a reason. They go into the ledger, and stay visible as removed."""

from collections.abc import Collection, Sequence
from datetime import date

from django.utils.translation import gettext as _

from core.actor import Actor
from core.errors import Conflict, Refusal
from funds.models import Removed, Series
from funds.removing import rows
from funds.removing.rows import Row
from funds.services import facts
from funds.services.change import Change, editing


def chosen(kind: str, code: str, first: date, last: date | None = None) -> list[Row]:
    """At least one row."""
    if kind not in Removed.Kind.values:
        raise Refusal(_("Rows of the kind %s cannot be removed.") % kind)
    if found := rows.find(kind, code, first, last or first):
        return found
    days = f"{first} – {last}" if last and last != first else first
    raise Refusal(_("Nothing is stored for %(code)s on %(days)s.") % {"code": code, "days": days})


def remove(
    kind: str,
    code: str,
    first: date,
    last: date | None = None,
    *,
    actor: Actor,
    reason: str,
    marks: Collection[str] | None = None,
) -> Sequence[Row]:
    """The rows from `first` to `last`, or those of them that have these `marks`."""
    with editing(actor, reason) as change:
        found = chosen(kind, code, first, last)
        if marks is not None:
            wanted = set(marks)
            found = [row for row in found if row.mark in wanted]
            if not found or len(found) < len(wanted):
                raise Conflict(_("These rows have changed since they were shown. Look again."))
        take_out(change, kind, found)
    return found


def take_out(change: Change, kind: str, found: Sequence[Row]) -> None:
    """Rows of one code, as part of a larger change."""
    if kind in Series.Kind.values:
        from funds.removing import prices  # it brings pandas

        prices.remove(change, kind, found)
    else:
        facts.remove(change, [row.fact for row in found])
