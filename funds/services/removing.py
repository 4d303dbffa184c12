"""Removing share classes loaded by mistake, while no grade, sale or holding rests on them.

Their dated rows are removed with them, and stay visible as removed. A class is then deleted or,
where a run has a result for it, kept out of use for that run alone.
"""

from collections.abc import Iterable, Sequence
from datetime import date

from django.db import transaction
from django.db.models import ProtectedError, Q
from django.utils.translation import gettext as _

from core.actor import Actor
from core.errors import Conflict
from funds import bulk, events
from funds.benchmark import listing
from funds.models import ClassSize, Fund, Removed, ShareClass, Suggestion, TermChange
from funds.removing import rows
from funds.removing.service import take_out
from funds.services import suggestions, working_out
from funds.services.change import Change, editing
from funds.services.classes import classes_coded, save_classes
from funds.services.terms import funds_by_code, terms_of

OF_A_CLASS = (Removed.Kind.NAV, Removed.Kind.GRADES)
OF_A_FUND = (
    Removed.Kind.REPORTS,
    Removed.Kind.PORTFOLIO,
    Removed.Kind.VIOLATIONS,
    Removed.Kind.INPUTS,
)
# Records that are no history of a class or a fund, yet need its row.
KEEP_THE_ROW = frozenset({"ratings.Result", "funds.ShareClass"})


def remove_classes(codes: Iterable[str], *, actor: Actor, reason: str) -> list[str]:
    """Remove all or none, and return warnings. A fund goes with its last class. The ledger keeps
    what each said, and its code may be loaded again."""
    with editing(actor, reason) as change:
        classes = classes_coded(codes)
        _check_none_is_orphaned(classes)
        records = bulk.among(Fund.objects.all(), "code", [one.code for one in classes])
        own = {fund.code: fund for fund in records}
        left = {one.fund.code for one in classes} - own.keys()
        # A class that joined a fund first takes back what it brought.
        joined = [one.code for one in classes if one.code in own and not one.is_main]
        save_classes(change, {code: {"fund": code} for code in joined})
        events.classes_removed([one.pk for one in classes], actor)
        for one in sorted(classes, key=lambda one: (one.is_main, one.code)):
            _remove(change, one, own.get(one.code))
        working_out.work_out(change, funds_by_code(left).values())
        suggestions.refresh(change)
        listing.refresh()
        for one in classes:
            change.changed_classes.pop(one.pk, None)
            change.graded_classes.discard(one.pk)
    return change.warnings()


def _check_none_is_orphaned(classes: Sequence[ShareClass]) -> None:
    mains = {one.fund_id: one for one in classes if one.is_main}
    going = {one.pk for one in classes}
    for other in bulk.among(ShareClass.objects.all(), "fund", mains):
        if other.pk not in going:
            cause = _("%(main)s is the main class of %(other)s. Remove both, or ungroup that one.")
            raise Conflict(cause % {"main": mains[other.fund_id], "other": other})


def _remove(change: Change, one: ShareClass, own: Fund | None) -> None:
    said: dict[str, object] = {"name": one.name, "fund": one.fund.code, "role": one.role}
    said |= {"initial_leverage": one.initial_leverage, **(terms_of(own) if own else {})}
    before = {name: value for name, value in said.items() if value is not None}
    change.record("class.removed", one, before=before)
    if not one.is_main and ClassSize.objects.filter(share_class=one).exists():
        topic = _("These funds' net assets may still count a removed class; load their sizes again")
        change.warn(topic, one.fund.code)
    Suggestion.objects.filter(Q(share_class=one) | Q(main=one)).delete()
    for kind in OF_A_CLASS + (OF_A_FUND if own else ()):
        if found := rows.find(kind, one.code, date.min, date.max):
            take_out(change, kind, found)
            topic = _("Rows that were removed too, and are listed under Removed rows")
            change.warn(topic, f"{one.code} {kind.label} {len(found)}")
    ClassSize.objects.filter(share_class=one).delete()
    _drop(one, one)
    if own:
        _drop(own, one)


def _drop(record: ShareClass | Fund, one: ShareClass) -> None:
    """Through a query set, since the ledger needs the instance's id and code yet."""
    stored = type(record).objects.filter(pk=record.pk)
    try:
        with transaction.atomic():
            if isinstance(record, Fund):
                TermChange.objects.filter(fund=record).delete()
            stored.delete()
    except ProtectedError as error:
        models = {row._meta for row in error.protected_objects}
        if kinds := sorted(str(m.verbose_name) for m in models if m.label not in KEEP_THE_ROW):
            cause = _(
                "%(class)s cannot be removed, since these records rest on it: %(kinds)s. Give the "
                "fund a date of termination instead."
            )
            raise Conflict(cause % {"class": one, "kinds": ", ".join(kinds)}) from error
        stored.update(code=f"~{record.pk}", former_code=record.code)
