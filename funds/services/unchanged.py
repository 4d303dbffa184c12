"""The rows of a funds file that say what is stored already, as most of a market's do each day."""

from collections.abc import Mapping
from typing import Any

from funds.models import Fund, ShareClass
from funds.models.master import TERMS
from funds.services import working_out
from funds.services.classes import OWN_FIELDS, Given, ignored_terms, own_values, stored_classes
from funds.services.terms import same, terms_of


def rows(given: Given) -> dict[str, bool]:
    """The codes whose rows `save_classes` can do without, each with whether it would warn of
    ignored terms. A fund that any row changes or joins keeps all its rows. This only reads."""
    stored = stored_classes(given)
    funds = {one.fund_id: one.fund for one in stored.values()}
    touched = set()
    for code, row in given.items():
        if code not in stored or not _is_stored(stored[code], row):
            named = (code, row.get("fund"))
            touched |= {stored[one].fund_id for one in named if one in stored}
    quiet = {
        code: not stored[code].is_main and ignored_terms(stored[code].fund, row)
        for code, row in given.items()
        if code in stored and stored[code].fund_id not in touched
    }
    touched = working_out.out_of_step(funds.values())
    return {code: warns for code, warns in quiet.items() if stored[code].fund_id not in touched}


def _is_stored(one: ShareClass, row: Mapping[str, Any]) -> bool:
    own = own_values(one)
    if not all(same(own[name], row[name]) for name in OWN_FIELDS if name in row):
        return False
    return not one.is_main or _has_terms(one.fund, row)


def _has_terms(fund: Fund, row: Mapping[str, Any]) -> bool:
    stated = row.keys() & fund.worked_out.keys() if fund.worked_out else ()
    noted = row.get("category_name") and not fund.category and not fund.stated_category
    known = terms_of(fund)
    return not (stated or noted) and all(same(known[t], row[t]) for t in row if t in TERMS)
