"""What a fund gives back when a class that joined it leaves: the reverse of `joining`."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from audit import ledger
from funds import bulk
from funds.actions import ACTIONS
from funds.models import Fund, InputValue, Position, Report, ShareClass, TermChange, Violation
from funds.services import working_out
from funds.services.change import Change
from funds.services.facts import values_of
from funds.services.terms import same, set_terms, stated_terms

KEYS: dict[Any, tuple[str, ...]] = {
    Report: ("date",),
    Position: ("date",),
    Violation: ("date", "kind"),
    InputValue: ("input",),
}
"""The records that are handed over. A fund takes them only for keys of which it has none."""

Place = tuple[Any, ...]
"""A fund's id, and then a term's name, or a model and its key."""


def place(fund_id: int, row: Any) -> Place:
    return (fund_id, type(row), *(getattr(row, name) for name in KEYS[type(row)]))


def take_back(
    change: Change, moved: Sequence[tuple[ShareClass, Fund]]
) -> tuple[list[tuple[ShareClass, Fund]], set[Place]]:
    """Take classes that have moved, each with its former fund. Returns those that have left a
    fund which they once joined, each with its own old record, and the places now empty."""
    merged = Fund.objects.exclude(merged_into=None).select_related("company")
    own = {fund.code: fund for fund in bulk.among(merged, "code", [one.code for one, _f in moved])}
    mains = ShareClass.objects.values_list("code", "fund")
    now_in = dict(bulk.among(mains, "code", {former.code for _one, former in moved}))
    left = [
        (one, own[one.code])
        for one, former in moved
        if one.code in own and now_in[former.code] != one.fund_id
    ]
    gaps: set[Place] = set()
    for _one, fund in left:
        gaps |= _take_back(change, fund)
        fund.handed_over = None
    return left, gaps


def _take_back(change: Change, own: Fund) -> set[Place]:
    """An heir may since have joined another fund, and passed on what it had gained."""
    gaps: set[Place] = set()
    giver, terms = own, stated_terms(own)
    while giver.merged_into_id:
        heir = Fund.objects.select_related("company").get(pk=giver.merged_into_id)
        if giver.handed_over is None:  # grouped by a release that kept no list
            if _gained_anything(heir):
                topic = _("These funds may keep terms or reports of a class that left; check them")
                change.warn(topic, heir.code)
            break
        terms = {term: terms[term] for term in giver.handed_over.get("terms", ()) if term in terms}
        gaps |= _return_terms(change, heir, terms, giver.handed_over)
        for model in KEYS:
            ids = giver.handed_over.get(model._meta.model_name, ())
            rows = list(bulk.among(model.objects.select_related("fund"), "pk", ids))
            gaps |= _return_rows(change, heir, own, rows)
        giver = heir
    return gaps


def _gained_anything(heir: Fund) -> bool:
    actions = [ACTIONS[name].name for name in ("fund.inherited", "fund.changed")]
    return ledger.about(heir).filter(action__in=actions).exists()


def _return_terms(
    change: Change, heir: Fund, given: dict[str, Any], handed: dict[str, Any]
) -> set[Place]:
    now = stated_terms(heir)
    back = [term for term, value in given.items() if same(now[term], value)]
    if len(back) < len(given):
        _warn_of_edits(change, heir)
    TermChange.objects.filter(pk__in=handed.get("termchange", ()), term__in=back).delete()
    working_out.work_out(change, set_terms(change, {heir: dict.fromkeys(back)}, None))
    return {(heir.pk, term) for term in back}


def _return_rows(change: Change, heir: Fund, own: Fund, rows: list[Any]) -> set[Place]:
    """A copy that has been corrected since is the heir's own, and stays."""
    if not rows:
        return set()
    model = type(rows[0])
    originals = list(model.objects.filter(fund=own).select_related("fund"))
    contents, places = set(map(_content, originals)), {place(heir.pk, row) for row in originals}
    back = [row for row in rows if _content(row) in contents]
    if any(place(heir.pk, row) in places and _content(row) not in contents for row in rows):
        _warn_of_edits(change, heir)
    if back:
        model.objects.filter(pk__in=bulk.listed([row.pk for row in back])).delete()
        change.record(
            "fund.returned", heir, before={model._meta.model_name: len(back)}, codes=[own.code]
        )
        if not heir.merged_into_id:  # its grade rested on them
            for pk in heir.classes.values_list("pk", flat=True):
                change.changed_classes.setdefault(pk, ["fund"])
    return {place(heir.pk, row) for row in back}


def _content(row: Any) -> frozenset[tuple[str, Any]]:
    return frozenset((values_of(row) | {"fund": None}).items())


def _warn_of_edits(change: Change, heir: Fund) -> None:
    topic = _("These funds keep what a class that left had brought, since it was changed later")
    change.warn(topic, heir.code)
