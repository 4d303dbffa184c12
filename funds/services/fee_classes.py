"""Grouping all fee classes in one step: first a list to review, then that very list confirmed."""

import hashlib
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_

from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext as _

from core.actor import Actor
from core.errors import Conflict, NotFound, Refusal
from core.spreadsheets import Sheet
from funds import terms, wording
from funds.models import ClassRole, Suggestion
from funds.services.change import editing
from funds.services.classes import save_classes

# A class has a launch, an end and a size of its own. The rest is the contract's, or its fund's.
_SHARED = [
    term
    for term in terms.BY_NAME.values()
    if term.name not in ("inception", "terminated", "initial_net_assets")
]


def _differs(term: terms.Term) -> Q:
    """Both funds have the term, and not the same."""
    own, main = f"share_class__fund__{term.name}", f"main__fund__{term.name}"
    if term.unit in terms.TEXT_UNITS and term.name != "company":
        both = Q(**{f"{own}__gt": "", f"{main}__gt": ""})
    else:
        both = Q(**{f"{own}__isnull": False, f"{main}__isnull": False})
    return both & ~Q(**{own: F(main)})


def doubtful() -> Q:
    """Of suggestions, those that need a look of their own."""
    return reduce(or_, map(_differs, _SHARED), ~Q(role=ClassRole.ORDINARY))


def open_suggestions() -> QuerySet[Suggestion]:
    return Suggestion.objects.filter(dismissed=False).order_by("main__code", "share_class__code")


def doubt_about(one: Suggestion) -> str:
    """Why it needs a look, or "". It reads both classes' funds."""
    if one.role != ClassRole.ORDINARY:
        return _("A graded share, not a fee class")
    funds = one.share_class.fund, one.main.fund
    columns = {"company": "company_id"}
    differing = []
    for term in _SHARED:
        own, main = (getattr(fund, columns.get(term.name, term.name)) for fund in funds)
        if own not in (None, "") and main not in (None, "") and own != main:
            differing.append(wording.title(term.name))
    return _("Terms differ: %s") % " · ".join(differing) if differing else ""


@dataclass(frozen=True)
class Plan:
    """The open suggestions: by each class's code, its main class's code and its role."""

    clear: dict[str, tuple[str, str]]
    doubtful: dict[str, tuple[str, str]]

    @property
    def funds(self) -> int:
        return len({main for main, _role in self.clear.values()})

    @cached_property
    def mark(self) -> str:
        """Short text that differs whenever the list does."""
        listed = repr([sorted(self.clear.items()), sorted(self.doubtful.items())])
        return hashlib.sha256(listed.encode()).hexdigest()[:8]


def plan() -> Plan:
    rows = open_suggestions().values_list("share_class__code", "main__code", "role")
    every = {code: (main, role) for code, main, role in rows}
    in_doubt = set(rows.filter(doubtful()).values_list("share_class__code", flat=True))
    return Plan(
        {code: to for code, to in every.items() if code not in in_doubt},
        {code: to for code, to in every.items() if code in in_doubt},
    )


def sheet() -> Sheet:
    def rows() -> Iterator[list[str]]:
        for one in open_suggestions().select_related("share_class__fund", "main__fund"):
            own, main = one.share_class, one.main
            yield [own.code, own.name, main.code, main.name, one.role, doubt_about(one)]

    return Sheet("groupings", ["code", "name", "fund", "fund_name", "role", "doubt"], rows())


def confirm(
    mark: str,
    *,
    actor: Actor,
    reason: str,
    without: Collection[str] = (),
    also: Collection[str] = (),
) -> int:
    """Group the clear classes of the plan that has this mark, and return how many. Codes in
    `without` stay suggestions, and doubtful ones in `also` are grouped too."""
    with editing(actor, reason) as change:
        now = plan()
        if now.mark != mark:
            raise Conflict(_("The list has changed since it was shown. Look at it again."))
        every = now.clear | now.doubtful
        for code in sorted({*without, *also} - every.keys()):
            raise NotFound(_("No grouping is suggested for %s.") % code)
        if not (chosen := sorted({*now.clear, *also}.difference(without))):
            raise Refusal(_("No fee class is left to group."))
        save_classes(change, {c: {"fund": every[c][0], "role": every[c][1]} for c in chosen})
    return len(chosen)
