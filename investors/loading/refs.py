"""Reading a file's refs as the stored investors have them."""

from collections import defaultdict
from collections.abc import Callable, Collection
from itertools import chain
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from funds.bulk import among
from funds.reading import Table
from funds.reading.merging import merge
from investors import lookup
from investors.models import Investor
from investors.rules import refs


class Refs:
    """The refs of one load. Only those that are odd, or have an odd look-alike, are looked up."""

    def __init__(
        self,
        stored: QuerySet[Investor],
        tables: list[Table],
        column: str,
        coming: Collection[str] = (),
    ) -> None:
        """`coming` are refs that count as stored, since the same load adds them."""
        self.tables, self.column = tables, column
        words = [table.texts(column).values for table in tables]
        given = set(chain(*words))
        odd = {
            ref
            for some in words
            if (alike := refs.likenesses(some)) is not some
            for ref, likeness in zip(some, alike, strict=True)
            if likeness != ref or refs.is_error(ref)
        }
        given -= odd
        lone = _lone_numbers(stored, odd, given, coming)
        odd -= lone
        self._widths = set(map(len, lone))
        unusual = stored.filter(ref_likeness__isnull=False).values_list("ref_likeness", flat=True)
        twinned: set[Any] = set(among(unusual, "ref_likeness", given) if unusual.exists() else ())
        unusual_coming = (ref for ref in coming if refs.likeness(ref) != ref)
        twinned |= given.intersection(map(refs.likeness, chain(odd, unusual_coming)))
        self.stored = lookup.look_alikes(stored, odd | twinned)
        self._alike = {refs.likeness(ref): found for ref, found in self.stored.items()}
        for ref in coming if self._alike else ():
            self._alike.get(refs.likeness(ref), {})[ref] = ""
        self.new: dict[str, list[str]] = defaultdict(list)  # by likeness

    def settle(
        self, warn: Callable[[str, Table, int], None], object_to: Callable[[Table, int, str], None]
    ) -> None:
        """Respell each table's refs. Rows that turn out to share a key become one."""
        for table in self.tables:
            longest = max(map(len, table.texts(self.column).values), default=0)
            if not self.stored and longest <= refs.SPREADSHEET_DIGITS:
                continue
            given = table.values(self.column)
            settled = list(given)
            names = table.values("name") if "name" in table else [None] * len(table)
            for at, ref in enumerate(given):
                if ref in self.stored:
                    settled[at], warning, fault = self._settle(ref, names[at])
                    if warning:
                        warn(warning, table, at)
                    if fault:
                        object_to(table, at, fault)
            long = (ref for ref in given if len(ref) > refs.SPREADSHEET_DIGITS and ref.isdigit())
            if (first := next(long, None)) and all(map(refs.may_be_cut, [first, *long])):
                cause = _("Long refs that end in 0: a spreadsheet may have lost their last digits")
                warn(cause, table, given.index(first))
            if settled != given:
                table.put(self.column, settled)
                merge(table)

    def resembles(self, ref: str, is_given: Callable[[str], bool]) -> bool:
        """Whether one of the load's refs looks like this one."""
        likeness = refs.likeness(ref)
        padded = [likeness.zfill(width) for width in self._widths if likeness.isdigit()]
        return likeness in self._alike or any(map(is_given, [likeness, *padded]))

    def hint(self, ref: str) -> str:
        return lookup.hint(ref, self.stored.get(ref, ()))

    def _settle(self, ref: str, name: str | None) -> tuple[str, str, str]:
        """The ref to use, then a warning and a fault, either of which may be blank."""
        stored = self.stored.get(ref, {})
        if ref in stored:
            twins = any(refs.spelling(one) == refs.spelling(ref) for one in stored if one != ref)
            return ref, _("Refs that two stored investors have in different spellings") * twins, ""
        respelt = _("Refs read as those of stored investors, which are spelt differently")
        if meant := refs.meant(ref, stored):
            if name in (None, stored[meant]):
                return meant, respelt, ""
            cause = _("This looks like the ref %s, but the name differs. Write the ref exactly.")
            return meant, "", cause % meant
        if any(refs.spelling(one) == refs.spelling(ref) for one in stored):
            return ref, "", self.hint(ref)
        if len(namesakes := [one for one in stored if stored[one] == name]) == 1:
            return namesakes[0], respelt, ""
        if name is None:  # it adds nobody: the loader refuses or skips it as unknown
            return ref, "", ""
        return self._add(ref, doubtful=bool(stored))

    def _add(self, ref: str, *, doubtful: bool) -> tuple[str, str, str]:
        if refs.is_rounded(ref):
            return ref, "", lookup.rounded()
        if refs.is_error(ref):
            return ref, "", _("This is a spreadsheet's error, not a ref.")
        fellows = self.new[refs.likeness(ref)]
        if (tidy := refs.meant(ref, fellows)) is None:
            fellows.append(tidy := refs.tidy(ref))
        if doubtful or len(fellows) > 1:
            return tidy, _("New investors whose ref looks like another's"), ""
        return tidy, _("Refs put back into their plain spelling") * (tidy != ref), ""


def _lone_numbers(
    stored: QuerySet[Investor], odd: set[str], plain: set[str], coming: Collection[str]
) -> set[str]:
    """The numbers with leading zeros that look like no other ref. Some firms have no other kind."""
    lone = {refs.likeness(ref): ref for ref in odd if ref.isascii() and ref.isdigit()}
    if not lone:
        return set()
    known = stored.values_list("ref", flat=True)
    others = chain(
        odd, plain, coming, among(known, "ref", lone), among(known, "ref_likeness", lone)
    )
    twinned = {one for ref in others if lone.get(one := refs.likeness(ref), ref) != ref}
    return {ref for likeness, ref in lone.items() if likeness not in twinned}
