"""A fund's terms, and their history.

A change with an effective date is a change of contract: a rating as of an earlier date uses the
term as it was. Without one it is a correction, or a blank filled in, and holds for the past too.
"""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from django.db.models import Max
from django.utils.translation import gettext as _

from core import clock
from core.actor import Actor
from core.errors import NotFound, Refusal
from funds import bulk
from funds.benchmark import listing
from funds.categories import Category
from funds.models import Company, Fund, TermChange
from funds.models.master import TERMS
from funds.services import working_out
from funds.services.change import Change, Fault, Faults, editing
from funds.services.limits import checked

_CATEGORIES = tuple(Category.values)


def edit_terms(
    edits: Mapping[str, Mapping[str, Any]],
    *,
    actor: Actor,
    reason: str,
    effective: date | None = None,
) -> int:
    """Set terms, given by fund code, and return how many funds changed. None makes a term
    blank, or leaves it to be worked out."""
    with editing(actor, reason) as change:
        funds = funds_by_code(edits)
        for code in edits.keys() - funds.keys():
            raise NotFound(_("There is no fund with the code %s.") % code)
        cleaned = {funds[code]: _cleaned(code, terms) for code, terms in edits.items()}
        changed = set_terms(change, cleaned, effective)
        if any("benchmark" in terms for terms in change.changed_terms.values()):
            listing.refresh()
        return len({*changed, *working_out.work_out(change, changed, effective)})


def funds_by_code(codes: Iterable[str]) -> dict[str, Fund]:
    funds = bulk.among(Fund.objects.current().select_related("company"), "code", codes)
    return {fund.code: fund for fund in funds}


def terms_of(fund: Fund) -> dict[str, Any]:
    """With the company by name, and None for every blank."""
    terms = {term: getattr(fund, term) for term in TERMS}
    terms["company"] = fund.company.name if fund.company else None
    return {term: None if value == "" else value for term, value in terms.items()}


def stated_terms(fund: Fund) -> dict[str, Any]:
    """`terms_of`, with None for those that were worked out."""
    return terms_of(fund) | dict.fromkeys(fund.worked_out or ())


def companies_named(change: Change, names: Iterable[str | None]) -> dict[str, Company]:
    """Those that do not exist yet are added."""
    wanted = sorted(set(filter(None, names)))
    companies = {one.name: one for one in bulk.among(Company.objects.all(), "name", wanted)}
    new = [Company(name=name) for name in wanted if name not in companies]
    for company in Company.objects.bulk_create(new):
        companies[company.name] = company
        change.record("company.added", company, after={"name": company.name})
    return companies


def assign(fund: Fund, terms: Mapping[str, Any], companies: Mapping[str, Company]) -> None:
    for term, value in terms.items():
        if term == "company":
            fund.company = companies[value] if value else None
        else:
            fund.set_term(term, value)


def set_terms(
    change: Change, edits: Mapping[Fund, Mapping[str, Any]], effective: date | None
) -> list[Fund]:
    """Apply checked values to stored funds, and return those that changed."""
    moves, stated = {}, {}
    for fund, given in edits.items():
        stored = terms_of(fund)
        if found := fund.worked_out:  # a blank erases nothing that was not stated
            given = {k: v for k, v in given.items() if v is not None or k not in found}
            if now_stated := [term for term in found if term in given]:
                stated[fund] = now_stated
            if agreed := {k: given[k] for k in now_stated if same(stored[k], given[k])}:
                change.record("fund.term_stated", fund, after=agreed)
        if after := {term: new for term, new in given.items() if not same(stored[term], new)}:
            moves[fund] = {term: stored[term] for term in after}, after
    if effective:
        _check_effective(moves, effective)
    companies = companies_named(change, (after.get("company") for _before, after in moves.values()))
    history = []
    for fund, (before, after) in moves.items():
        assign(fund, after, companies)
        dated = {"effective": effective} if effective else {}
        change.record("fund.changed", fund, before=before, after=after | dated)
        change.changed_terms[fund.pk] += after
        history += [
            TermChange(
                fund=fund,
                term=term,
                before=before[term],
                after=after[term],
                effective=None if before[term] is None else effective,
                recorded_by=change.actor.name,
                reason=change.reason,
            )
            for term in after
        ]
    check_together(change, moves)
    names = sorted({term for _before, after in moves.values() for term in after})
    columns = ["company_id" if name == "company" else name for name in names]
    bulk.update(Fund, names, [[*(getattr(fund, c) for c in columns), fund.pk] for fund in moves])
    for fund, terms in stated.items():
        working_out.mark_stated(fund, terms)
    working_out.store(list(stated), ())
    TermChange.objects.bulk_create(history, batch_size=2000)
    if "terminated" in names:
        from funds.quality import stale  # it brings numpy, which most processes never need

        stale.refresh()
    return list({**moves, **stated})


def same(stored: Any, given: Any) -> bool:
    """95% and 0.95 may differ in their last bits."""
    if isinstance(stored, float) and isinstance(given, float):
        return abs(stored - given) <= 1e-12 * abs(stored)
    return bool(stored == given)


def check_together(change: Change, funds: Iterable[Fund]) -> None:
    faults = []
    for fund in funds:
        low, high = fund.stock_min, fund.stock_max
        if low is not None and high is not None and low > high:
            cause = _("The lowest stock position, %(low)g, would be above the highest, %(high)g.")
            faults.append(Fault(fund.code, "stock_min", cause % {"low": low, "high": high}))
        if fund.inception and fund.terminated and fund.terminated < fund.inception:
            change.warn(_("Terminated before inception"), fund.code)
    if faults:
        raise Faults(faults)


def _check_effective(moves: Mapping[Fund, tuple[dict, dict]], effective: date) -> None:
    if effective > clock.today():
        raise Refusal(_("Record a change of terms on or after the day it takes effect."))
    later = TermChange.objects.filter(effective__gt=effective).values_list("fund", "term")
    latest = {(fund, term): day for fund, term, day in later.annotate(Max("effective"))}
    cause = _("A later change of this term, effective on %s, is already recorded.")
    if faults := [
        Fault(fund.code, term, cause % latest[fund.pk, term])
        for fund, (_before, after) in moves.items()
        for term in after
        if (fund.pk, term) in latest
    ]:
        raise Faults(faults)


def _cleaned(code: str, terms: Mapping[str, Any]) -> dict[str, Any]:
    for term in terms.keys() - set(TERMS):
        raise Refusal(_("%s is not a term of a fund.") % term)
    cleaned = checked("funds", code, terms)
    if cleaned.get("category") not in (None, *_CATEGORIES):
        raise Faults([Fault(code, "category", _("%s is not a category.") % cleaned["category"])])
    return cleaned
