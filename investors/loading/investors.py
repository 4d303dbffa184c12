"""Investors, with classes carried over from an earlier system."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np
from django.db.models import OuterRef, Q, Subquery
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from audit import signoff
from audit.models import Proposal
from core import clock
from core.actor import Actor
from core.spreadsheets import Sheet
from funds.loading.base import Counts, Options
from funds.reading import Field, Kind, cells
from funds.reading.habits import Context
from funds.reading.spelling import fold, is_blank
from investors.filing import Rows, chosen
from investors.loading import stored
from investors.loading.base import OWNER, REF_TITLES, OwnedLoader, exportable
from investors.loading.newcomers import Newcomers
from investors.loading.plan import Result
from investors.loading.revising import Revision, still_ordinary
from investors.models import Conversion, Filing, Investor
from investors.models.people import REF_LENGTH, Route
from investors.rules import identity
from investors.rules.decision import lapse_date
from investors.services import conversions, profiles


class _AsWritten(cells.Text):
    """Refuses nothing, since a refusal would repeat the cell."""

    def read(self, raw: str, context: Context) -> str | None:
        return None if is_blank(text := fold(raw)) else text


_KINDS = {
    "person": "个人 自然人 个人投资者 个人客户 individual",
    "organisation": "机构 法人 机构投资者 机构客户 organization institution",
    "product": "产品 产品户 产品客户",
}
FILE = Kind(
    "investors",
    gettext_lazy("Investors"),
    fields=(
        Field(
            "ref",
            gettext_lazy("Investor ref"),
            cells.Text(REF_LENGTH),
            f"{REF_TITLES} | 编号",
            required=True,
            example="A001",
        ),
        Field(
            "name",
            pgettext_lazy("investor", "Name"),
            cells.Text(200),
            "姓名或名称 投资者名称 客户名称 客户姓名 | 姓名 名称",
            for_new=True,
            example="示例投资者",
        ),
        Field(
            "kind",
            gettext_lazy("Kind of investor"),
            cells.Choice(_KINDS),
            "投资者类型 客户类型 | 类型",
            for_new=True,
            example="person",
        ),
        Field("birth_date", gettext_lazy("Birth date"), cells.Date(), "出生日期 生日 birthday"),
        Field("email", gettext_lazy("Email"), cells.Text(254), "电子邮箱 邮箱 电子邮件"),
        Field(
            "professional",
            gettext_lazy("Professional investor"),
            cells.Flag("专业 专业投资者", "普通 普通投资者"),
            "专业投资者 是否专业投资者",
        ),
        Field(
            "qualified",
            gettext_lazy("Qualified investor for private plans"),
            cells.Flag(),
            "私募产品合格投资者 合格投资者 是否合格投资者",
        ),
        Field(
            "lowest_category",
            gettext_lazy("Lowest category"),
            cells.Flag(),
            "最低类别 是否最低类别 风险承受能力最低类别",
        ),
        Field("basis", gettext_lazy("Basis"), cells.Text(2100), "认定依据 | 依据"),
        Field(
            "risk_class",
            gettext_lazy("Risk class"),
            cells.Level("C"),
            "风险承受能力 风险承受能力等级 | 风险类型 风险等级",
        ),
        Field(
            "assessed_on",
            gettext_lazy("Assessed on"),
            cells.Date(),
            "测评日期 风险测评日期 评估日期",
        ),
        Field(  # a helper, so that no export has it
            "id_number",
            gettext_lazy("Identity number"),
            _AsWritten(),
            "身份证号 身份证号码 证件号码 证件号 | 身份证",
            helper=True,
            secret=True,
        ),
        OWNER,
    ),
    key=("ref",),
)
_WHOLE_NUMBER = re.compile(r"[\w()/ -]{1,40}")  # neither masked nor rounded
_COMPARED = (*stored.PROFILE, "professional", "risk_class", "assessed_on", "lowest_category")
_WORK_OF_A_CHANGE, _WORK_OF_A_REQUEST = 16, 4

Faults = dict[str, str]  # by column


class InvestorLoader(OwnedLoader):
    kind = FILE
    watched = ("investor.",)

    def prepare(self) -> None:
        remembering = lru_cache(maxsize=100_000)  # a million rows have few birth dates and classes
        self._rules: list[tuple[Callable[..., Faults], tuple[str, ...]]] = [
            (remembering(_birth_faults), ("kind", "birth_date")),
            (remembering(_email_faults), ("email",)),
            (remembering(_class_faults), ("kind", "risk_class", "assessed_on", "lowest_category")),
            (remembering(_basis_faults), ("kind", "professional", "basis")),
        ]
        super().prepare()

    def coming_refs(self) -> list[str]:
        """Those of the investors that this load adds."""
        added = self.rows.ref_at[self.plan.results == Result.ADDED]
        return [self.rows.refs[at] for at in added.tolist()]

    def columns(self, places: np.ndarray) -> Rows:
        names = [table.name for table in self.tables]
        files = [names[at] for at in self.rows.sources(places).tolist()]
        return super().columns(places) | {"file": files}

    def check(self, places: np.ndarray) -> None:
        rows, plan = self.columns(places), self.plan
        damaged = _complete(rows)
        known = stored.investors(self.organisation.pk, rows["ref"])
        usable = self._usable(places, rows, known)
        if damaged := [at for at in damaged if usable[at]]:
            topic = _("Identity numbers left out, since they are masked or damaged")
            plan.warn(topic, places[damaged])
        if self.problems:
            return
        is_new = [fit and at not in known for at, fit in enumerate(usable)]
        new = places[is_new]
        plan.results[new], plan.work[new] = Result.ADDED, 1
        asking, unfit = Newcomers(chosen(rows, is_new)).asking()
        plan.asks[new[asking]], plan.work[new[asking]] = True, _WORK_OF_A_REQUEST
        if unfit:
            plan.warn(still_ordinary(), new[unfit])

        differing = _differing(rows, known)
        self._doubt_numbers(places, rows, known, set(differing), usable)
        revision = Revision(rows, differing, self.organisation.pk, self.batch.actor)
        changed = places[list(revision.changed)]
        plan.results[places[list(known)]] = Result.UNCHANGED
        plan.results[changed], plan.work[changed] = Result.CHANGED, _WORK_OF_A_CHANGE
        plan.asks[places[list(revision.requests)]] = True
        for topic, at in revision.warnings:
            plan.warn(topic, places[at])

    def _usable(self, places: np.ndarray, rows: Rows, known: dict[int, Any]) -> list[bool]:
        """Fills in the kinds of stored investors. Only a new investor needs a name and a kind."""
        usable, kinds = [True] * len(places), rows["kind"]
        faults: dict[int, Faults] = defaultdict(dict)
        for at, (kind, name) in enumerate(zip(kinds, rows["name"], strict=True)):
            if at in known:
                kinds[at] = known[at][0]
                if kind not in (None, kinds[at]):
                    faults[at], usable[at] = (
                        {"kind": _("The stored investor is of another kind.")},
                        False,
                    )
            elif not (kind and name):
                usable[at] = False
                if found := self._unknown(places[at], rows["ref"][at], name, kind):
                    faults[at] = found
        for rule, names in self._rules:
            results = list(map(rule, *(rows[name] for name in names)))
            for at, found in enumerate(results if any(results) else ()):
                if found and usable[at]:
                    faults[at] |= found
        for at, found in sorted(faults.items()):
            for column, cause in sorted(found.items()):
                self.object_at(places[at], column, cause)
        return usable

    def _unknown(self, place: int, ref: str, name: str | None, kind: str | None) -> Faults:
        if name or "kind" in self.rows.record(place).table:
            given = {"name": name, "kind": kind}
            return {
                column: _("A new investor needs this.") for column in given if not given[column]
            }
        if self.batch.options.skip_unknown:
            self.plan.warn(_("Unknown investors, whose rows are skipped"), place)
            return {}
        return {"ref": self.unknown(ref)}

    def _doubt_numbers(
        self,
        places: np.ndarray,
        rows: Rows,
        known: dict[int, Any],
        revised: set[int],
        usable: list[bool],
    ) -> None:
        today, born_at = clock.today(), stored.PROFILE.index("birth_date")
        for at, number in enumerate(rows["id_number"]):
            if number and usable[at] and at not in revised and rows["kind"][at] == "person":
                born = known[at][born_at] if at in known else rows["birth_date"][at]
                for doubt in profiles.doubts_of(identity.read(number, today), _day(born)):
                    self.plan.warn(doubt, places[at])

    @classmethod
    def file(
        cls, rows: Rows, organisation: int, actor: Actor, filing: Filing | None
    ) -> list[Conversion]:
        _complete(rows)
        known = stored.investors(organisation, rows["ref"])
        revision = Revision(rows, sorted(known), organisation, actor)
        revision.store()
        is_new = [at not in known for at in range(len(rows["ref"]))]
        requests = Newcomers(chosen(rows, is_new) if known else rows).store(organisation, actor)
        requests += revision.requests.values()
        if filing and filing.proposal:
            conversions.add_requests(requests, filing.proposal, organisation, actor=actor)
        return requests

    def planned(self) -> Counts:
        if self.batch.options.dry_run and (count := int(self.plan.asks.sum())):
            self.batch.results.append(
                _("Professional investors who would need sign-off: %s.") % count
            )
        return super().planned()

    def write(self) -> Counts:
        counts, actor = super().write(), self.batch.actor
        requests = self.filed or []
        if count := int(self.plan.asks.sum()):
            proposal = conversions.propose(requests, self.organisation, actor=actor, count=count)
            if self.filing:
                Filing.objects.filter(pk=self.filing.pk).update(proposal=proposal)
            news = _(
                "Approval %(id)s awaits compliance. Professionals ordinary until then: %(count)s."
            )
            self.batch.results.append(news % {"id": proposal.pk, "count": count})
            self.batch.results += signoff.warnings(proposal, actor)
        return counts

    @classmethod
    def export(cls, actor: Actor, options: Options) -> Sheet:
        rows, added = exportable(Investor, actor, options)
        return Sheet(FILE.name, FILE.columns + added, _exported(rows, with_owner=bool(added)))


def _complete(rows: Rows) -> list[int]:
    """Give the rows every column, and take out damaged identity numbers. Gives their places."""
    numbers = rows.get("id_number", ())
    damaged = [at for at, text in enumerate(numbers) if text and not _WHOLE_NUMBER.fullmatch(text)]
    for name in FILE.by_name:
        rows.setdefault(name, [None] * len(rows["ref"]))
    for at in damaged:
        rows["id_number"][at] = None
    return damaged


def _differing(rows: Rows, known: dict[int, Any]) -> list[int]:
    """The rows of stored investors with a cell that is not as it is stored. The rest do nothing."""
    found: set[int] = set()
    for place, name in enumerate(_COMPARED):
        cells = rows[name]
        if known and cells.count(None) < len(cells):
            found.update(at for at, one in known.items() if cells[at] not in (None, one[place]))
    return sorted(found)


def _day(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None


def _birth_faults(kind: str, born: str | None) -> Faults:
    return profiles.faults(kind, _day(born), None)


def _email_faults(email: str | None) -> Faults:
    return profiles.faults("", None, email)


def _class_faults(kind: str, risk_class: int | None, day: str | None, lowest: bool) -> Faults:
    found = {}
    if (risk_class is None) != (day is None):
        missing = "risk_class" if day else "assessed_on"
        both = {"one": FILE.label("risk_class"), "other": FILE.label("assessed_on")}
        found[missing] = _("A carried-over class needs both %(one)s and %(other)s.") % both
    elif day and not profiles.EARLIEST <= date.fromisoformat(day) <= clock.today():
        found["assessed_on"] = _("This date must lie between 1900 and today.")
    if lowest and (kind != "person" or risk_class not in (None, 1)):
        found["lowest_category"] = _("The lowest category is for persons of class C1 only.")
    return found


def _basis_faults(kind: str, professional: bool | None, text: str | None) -> Faults:
    if professional:
        route, basis = conversions.grounds_in(kind, text or "")
        if not basis:
            return {"basis": _("A professional investor needs a recorded basis.")}
        if route == Route.STATUS and kind == "person":
            return {"basis": _("A person cannot be professional by status.")}
    return {}


def _exported(investors: Any, *, with_owner: bool) -> Iterator[list[Any]]:
    """`professional` is 1 from the request on, as in the file that asked for it."""
    standing = Q(proposal__status=Proposal.Status.PENDING) | Q(pk=OuterRef("conversion"))
    request = Conversion.unscoped.filter(standing, investor=OuterRef("pk"))
    rows = investors.select_related("assessment").annotate(
        route=Subquery(request.values("route")[:1]), basis=Subquery(request.values("basis")[:1])
    )
    if with_owner:
        rows = rows.select_related("organisation").order_by("organisation__name", "ref")
    for one in (rows if with_owner else rows.order_by("ref")).iterator(2000):
        basis, latest = one.basis, one.assessment
        if basis and conversions.grounds_in(one.kind, basis) != (one.route, basis):
            basis = f"{one.route}: {basis}"
        # A class that awaits confirmation, or that a reported change ended, must not come back.
        whole = latest and not one.unconfirmed and one.lapses_on == lapse_date(latest.assessed_on)
        whole = whole and latest.lowest_category == one.lowest_category
        yield [
            *(one.ref, one.name, one.kind, one.birth_date, one.email),
            *(bool(basis), one.qualified, one.lowest_category, basis),
            *((f"C{latest.risk_class}", latest.assessed_on) if whole else (None, None)),
            *([one.organisation.name] if with_owner else []),
        ]
