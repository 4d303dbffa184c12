"""Share classes, and which fund each belongs to."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from core.actor import Actor
from core.errors import NotFound, Refusal
from funds import bulk
from funds.benchmark import listing
from funds.models import ClassRole, Fund, ShareClass
from funds.models.master import TERMS
from funds.services import joining, suggestions, working_out
from funds.services.change import Change, Fault, Faults, editing
from funds.services.initials import initials
from funds.services.limits import checked
from funds.services.terms import (
    assign,
    check_together,
    companies_named,
    funds_by_code,
    same,
    set_terms,
    terms_of,
)

OWN_FIELDS = ("name", "fund", "role", "initial_leverage")

Given = Mapping[str, Mapping[str, Any]]
"""By class code, the columns of a funds file that are to be set."""


@dataclass(frozen=True)
class Saved:
    added: set[str]
    changed: set[str]


def edit_classes(given: Given, *, actor: Actor, reason: str) -> Saved:
    """Add or change classes. `fund` is the main class's code."""
    with editing(actor, reason) as change:
        cleaned = {}
        for code, row in given.items():
            values = checked("funds", code, {"code": code, **row})
            if not values["code"] or values.get("name", "unchanged") is None:
                raise Refusal(_("A share class needs a code and a name."))
            cleaned[values.pop("code")] = values
        return save_classes(change, cleaned)


def classes_coded(codes: Iterable[str]) -> list[ShareClass]:
    """Each of these classes, with its fund, or a refusal."""
    wanted = set(codes)
    found = list(bulk.among(ShareClass.objects.select_related("fund"), "code", wanted))
    for code in sorted(wanted - {one.code for one in found}):
        raise NotFound(_("No share class has the code %s.") % code, code="unknown_code")
    return found


def save_classes(change: Change, given: Given, effective: date | None = None) -> Saved:
    stored = stored_classes(given)
    if nameless := [code for code in given if code not in stored and not given[code].get("name")]:
        cause = _("No share class has this code yet, and a new one needs a name.")
        raise Faults([Fault(code, "code", cause) for code in nameless])
    mains = _settle_mains(given, stored)
    funds = {
        fund.code: fund
        for fund in bulk.among(Fund.objects.select_related("company"), "code", set(mains.values()))
    }
    terms = {code: {k: v for k, v in row.items() if k in TERMS} for code, row in given.items()}
    edits = {funds[code]: terms[code] for code in given if mains[code] == code and code in funds}
    founded = _add_funds(change, given, terms, stored, mains, funds)
    changed = {fund.code for fund in set_terms(change, edits, effective)}
    changed |= _note_open_categories(change, given, funds)

    added = _add_classes({c: row for c, row in given.items() if c not in stored}, mains, funds)
    for one in added.values():
        change.added_classes.append(one.pk)
        if one.code not in founded:  # or its fund's event says it all
            change.record("class.added", one, after=own_values(one))
    moved = [(stored[c], stored[c].fund) for c in stored if stored[c].fund.code != mains[c]]
    regrouped = _change_classes(change, given, stored, mains, funds)
    if moved:
        joining.carry_over(change, moved)
        funds = funds_by_code(funds)  # some have given terms back
    worked_out = working_out.work_out(change, funds.values(), effective, founded)
    changed |= {fund.code for fund in worked_out}
    for code in (code for code in given if mains[code] != code):
        if ignored_terms(funds[mains[code]], terms[code]):
            warn_of_ignored_terms(change, code)
    if added or regrouped or changed:
        suggestions.refresh(change)
        listing.refresh()
    return Saved(set(added), (changed | regrouped) & given.keys() - added.keys())


def ignored_terms(fund: Fund, row: Mapping[str, Any]) -> bool:
    """Whether the row of a class that is not the main one contradicts its fund's terms."""
    known = terms_of(fund)
    return any(not same(known[term], row[term]) for term in row if term in known and row[term])


def warn_of_ignored_terms(change: Change, code: str) -> None:
    change.warn(_("Terms are read from the main class's row, and ignored on these"), code)


def stored_classes(given: Given) -> dict[str, ShareClass]:
    """Those that are named, with all the classes of their funds, which may have to follow."""
    named = {*given, *(row["fund"] for row in given.values() if row.get("fund"))}
    funds = set(bulk.among(ShareClass.objects.values_list("fund", flat=True), "code", named))
    classes = ShareClass.objects.select_related("fund__company")
    return {one.code: one for one in bulk.among(classes, "fund", funds)}


def _settle_mains(given: Given, stored: Mapping[str, ShareClass]) -> dict[str, str]:
    """Each class's main class. When a main class moves, its other classes go with it."""
    stated = {code: row["fund"] for code, row in given.items() if row.get("fund")}
    mains = {code: code for code in given}
    mains |= {code: stated.get(one.fund.code, one.fund.code) for code, one in stored.items()}
    mains |= stated
    faults = []
    for code, main in stated.items():
        if main not in mains:
            cause = _("The main class %s is neither stored nor among these rows.") % main
        elif mains[main] != main:
            cause = _("%(class)s is not a main class: it belongs to %(main)s.")
            cause %= {"class": main, "main": mains[main]}
        else:
            continue
        faults.append(Fault(code, "fund", cause))
    if faults:
        raise Faults(faults)
    return mains


def _add_funds(
    change: Change,
    given: Given,
    terms: Given,
    stored: Mapping[str, ShareClass],
    mains: Mapping[str, str],
    funds: dict[str, Fund],
) -> set[str]:
    codes = [code for code in given if mains[code] == code and code not in funds]
    companies = companies_named(change, (terms[code].get("company") for code in codes))
    for code in codes:
        fund = funds[code] = Fund(code=code, name=given[code].get("name") or stored[code].name)
        assign(fund, terms[code], companies)
        if not fund.category:
            fund.stated_category = given[code].get("category_name") or ""
    new = [funds[code] for code in codes]
    check_together(change, new)
    bulk.create_coded(new)
    for fund in new:
        change.record("fund.added", fund, after=given[fund.code])
    return set(codes)


def _note_open_categories(change: Change, given: Given, funds: Mapping[str, Fund]) -> set[str]:
    """Keep a file's name for a category that it left open, for whoever settles it."""
    noted = []
    for code, fund in funds.items():
        name = given.get(code, {}).get("category_name")
        if name and not fund.category and not fund.stated_category:
            fund.stated_category = name
            change.record("fund.changed", fund, after={"stated_category": name})
            noted.append(fund)
    bulk.update(Fund, ["stated_category"], [(fund.stated_category, fund.pk) for fund in noted])
    return {fund.code for fund in noted}


def _add_classes(
    given: Given, mains: Mapping[str, str], funds: Mapping[str, Fund]
) -> dict[str, ShareClass]:
    new = [
        ShareClass(
            code=code,
            name=row["name"],
            initials=initials(row["name"]),
            fund=funds[mains[code]],
            role=row.get("role") or ClassRole.ORDINARY.value,
            initial_leverage=row.get("initial_leverage"),
        )
        for code, row in given.items()
    ]
    bulk.create_coded(new)
    return {one.code: one for one in new}


def _change_classes(
    change: Change,
    given: Given,
    stored: Mapping[str, ShareClass],
    mains: Mapping[str, str],
    funds: Mapping[str, Fund],
) -> set[str]:
    changed = []
    for code, one in stored.items():
        old = own_values(one)
        row = {**old, **given.get(code, {}), "fund": mains[code]}
        if not (
            after := {name: row[name] for name in OWN_FIELDS if not same(old[name], row[name])}
        ):
            continue
        one.name, one.role, one.initial_leverage = row["name"], row["role"], row["initial_leverage"]
        one.fund = funds[mains[code]]
        if "name" in after:
            one.initials = initials(one.name)
        change.record("class.changed", one, before={name: old[name] for name in after}, after=after)
        if fields := [name for name in after if name != "name"]:
            change.changed_classes[one.pk] = fields
        changed.append(one)
    bulk.update(
        ShareClass,
        ["name", "initials", "fund", "role", "initial_leverage"],
        [(c.name, c.initials, c.fund_id, c.role, c.initial_leverage, c.pk) for c in changed],
    )
    bulk.update(Fund, ["name"], [(one.name, one.fund_id) for one in changed if one.is_main])
    return {one.code for one in changed}


def own_values(one: ShareClass) -> dict[str, Any]:
    return {name: getattr(one, name) for name in OWN_FIELDS} | {"fund": one.fund.code}
