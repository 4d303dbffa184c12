"""Violations. Two on one day are told apart by their notes."""

from collections import defaultdict

from django.db.models import Q
from django.utils.translation import gettext as _

from core.actor import Actor
from core.spreadsheets import Sheet
from funds import bulk
from funds.loading import records
from funds.loading.base import Counts, Loader, Options
from funds.models import Fund, Violation
from funds.reading import FUND_KINDS
from funds.services import facts
from funds.services.terms import companies_named


class ViolationLoader(Loader):
    kind = FUND_KINDS["violations"]

    def write(self) -> Counts:
        counts = Counts()
        given: dict[tuple, dict[str, Violation]] = defaultdict(dict)
        for one in self._violations(counts):
            given[_occasion(one)][one.note] = one
        stored = defaultdict(list)
        dated = Violation.objects.select_related("fund", "company").order_by("pk")
        for one in bulk.among(dated, "date", {occasion[0] for occasion in given}):
            stored[_occasion(one)].append(one)
        new, noted = [], []
        for occasion, by_note in given.items():
            unmatched = [old for old in stored[occasion] if old.note not in by_note]
            known = {old.note for old in stored[occasion]}
            # A blank note stands for any note: neither makes one violation into two.
            for note in sorted(by_note.keys() - known, reverse=True):
                old = next((old for old in unmatched if not note or not old.note), None)
                if old is None:
                    new.append(by_note[note])
                    continue
                unmatched.remove(old)
                if note:
                    noted.append((old, {"note": note}))
        facts.add(self.batch.change, new)
        facts.alter(self.batch.change, noted)
        for one in new:
            self.batch.sample(f"+ {one} {self.kind.shown('kind', one.kind)}")
            if one.fund and one.fund.terminated and one.date > one.fund.terminated:
                self.batch.warn(_("Data after the fund's termination"), one.fund.code)
        counts.added, counts.changed = len(new), len(noted)
        counts.unchanged = sum(map(len, given.values())) - len(new) - len(noted)
        return counts

    def _violations(self, counts: Counts) -> list[Violation]:
        rows = list(records.records_of(self.tables))
        of_companies = [row for row in rows if row.values["kind"] not in Violation.OF_FUNDS]
        of_funds, classes = records.with_classes(
            (row for row in rows if row.values["kind"] in Violation.OF_FUNDS),
            "fund",
            self.batch,
            counts,
        )
        companies = companies_named(self.batch.change, (r.values["company"] for r in of_companies))
        names = Fund.objects.values_list("company__name", flat=True).distinct()
        for name in sorted(companies.keys() - set(bulk.among(names, "company__name", companies))):
            self.batch.warn(_("Companies with no fund yet; check how the names are spelt"), name)
        subjects: list[tuple[dict, dict]] = [
            *((row.values, {"fund": classes[row.values["fund"]].fund}) for row in of_funds),
            *((row.values, {"company": companies[row.values["company"]]}) for row in of_companies),
        ]
        return [
            Violation(date=row["date"], kind=row["kind"], note=row.get("note", ""), **subject)
            for row, subject in subjects
        ]

    @classmethod
    def export(cls, actor: Actor, options: Options) -> Sheet:
        rows = Violation.objects.filter(fund__merged_into=None)
        if options.code:
            fund = records.class_with(options.code).fund
            rows = rows.filter(Q(fund=fund) | Q(company__funds=fund))
        paths = {"fund": "fund__code", "company": "company__name"}
        found = rows.values_list(*(paths.get(name, name) for name in cls.kind.columns))
        ordered = sorted(found, key=lambda row: [str(cell or "") for cell in row])
        return Sheet(cls.kind.name, cls.kind.columns, ordered)


def _occasion(one: Violation) -> tuple:
    return one.date, one.kind, one.fund_id, one.company_id
