"""Investors, with classes carried over from an earlier system."""

import re
from collections.abc import Iterator
from copy import copy
from datetime import date
from typing import Any

from django.db.models import OuterRef, Q, Subquery
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from audit import signoff
from audit.models import Proposal
from core import clock
from core.actor import Actor
from core.spreadsheets import Sheet
from funds import bulk
from funds.loading.base import Counts, Options
from funds.loading.records import Record
from funds.reading import Field, Kind, cells
from funds.reading.habits import Context
from funds.reading.spelling import fold, is_blank
from investors import actions, trail
from investors.loading.base import OWNER, REF_TITLES, OwnedLoader, exportable
from investors.models import Assessment, Conversion, HistoryEntry, Investor
from investors.models.people import REF_LENGTH, Route
from investors.rules.decision import lapse_date
from investors.services import assessments, conversions, delivery, profiles, sweep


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
_UPDATED = (*profiles.EDITABLE, "minor_until", *assessments.STANDING)
_WHOLE_NUMBER = re.compile(r"[\w()/ -]{1,40}")  # neither masked nor rounded


class InvestorLoader(OwnedLoader):
    kind = FILE

    def write(self) -> Counts:
        self.settle_refs("ref")
        self.counts = Counts()
        self.requests: list[Conversion] = []
        for rows in self.batches():
            self._write(rows)
            self.keep_statistics(Investor, Assessment)
        self.refuse_if_faulty()
        if self.requests:
            self._ask_for_sign_off()
        return self.counts

    def _write(self, rows: list[Record]) -> None:
        actor = self.batch.actor
        theirs = Investor.unscoped.filter(organisation=self.organisation)
        known = theirs.filter(ref__in=[row.values["ref"] for row in rows])
        stored = {investor.ref: investor for investor in known.select_related("assessment")}
        rows = [row for row in rows if self._usable(row, stored.get(row.values["ref"]))]
        new = {
            row.values["ref"]: self._new(row.values)
            for row in rows
            if row.values["ref"] not in stored
        }
        trail.insert(list(new.values()))
        trail.log_added(list(new.values()), actor=actor)
        past = _Past([investor.pk for investor in stored.values()])

        entries, carried, changed = [], [], {}
        for row in rows:
            investor = stored.get(row.values["ref"]) or new[row.values["ref"]]
            self._keep_protections(investor, row, past)
            changes = profiles.apply(investor, row.values) | self._lowest(investor, row)
            if "id_number" in row.values or "birth_date" in changes:
                for doubt in profiles.doubts(investor):
                    self.warn(doubt, row)
            if changes:
                investor.derive()
                kind, note = HistoryEntry.Kind.EDITED, row.table.name
                entries.append(
                    profiles.entry_for(investor, kind, actor, changes=changes, note=note)
                )
            if assessment := self._carried(investor, row, past):
                carried.append(assessment)
            if self._ask(investor, row, past, assessment) or changes or assessment:
                changed[investor.ref] = investor

        trail.store_many(actions.EDITED, entries, actor=actor)
        trail.store_many(actions.CARRIED_OVER, carried, actor=actor)
        for assessment in carried:
            assessments.adopt(
                assessment.investor, assessment, confirmed=not assessment.needs_confirmation
            )
        values = [[*map(one.serializable_value, _UPDATED), one.pk] for one in changed.values()]
        bulk.update(Investor, _UPDATED, values)
        altered = [investor.pk for ref, investor in changed.items() if ref in stored]
        sweep.of_investors(altered, actor=actor)
        readdressed = [entry.investor_id for entry in entries if "email" in (entry.changes or ())]
        delivery.mail_again(readdressed, actor=actor)
        self.counts.added += len(new)
        self.counts.changed += len(altered)
        self.counts.unchanged += len(rows) - len(new) - len(altered)

    def _usable(self, row: Record, stored: Investor | None) -> bool:
        """Only a new investor needs a name and a kind."""
        given = row.values
        if stored and given.setdefault("kind", stored.kind) != stored.kind:
            faults = {"kind": _("The stored investor is of another kind.")}
        elif stored or {"name", "kind"} <= given.keys():
            faults = _faults(given)
        elif "name" in given or "kind" in row.table:
            faults = {name: _("A new investor needs this.") for name in {"name", "kind"} - {*given}}
        elif self.batch.options.skip_unknown:
            self.counts.skipped += 1
            self.warn(_("Unknown investors, whose rows are skipped"), row)
            return False
        else:
            faults = {"ref": self.unknown_ref(row, "ref")}
        for column, cause in sorted(faults.items()):
            self.object_to(row, column, cause)
        if "id_number" in given and not _WHOLE_NUMBER.fullmatch(given["id_number"]):
            del given["id_number"]
            self.warn(_("Identity numbers left out, since they are masked or damaged"), row)
        return not faults

    def _new(self, given: dict[str, Any]) -> Investor:
        columns = ("ref", "kind", "lowest_category", *profiles.EDITABLE)
        investor = Investor(
            organisation_id=self.organisation.pk,
            created_by=self.batch.actor.name,
            lacks_capacity=given.get("lowest_category", False),
            **{name: given[name] for name in columns if name in given},
        )
        investor.derive()
        return investor

    def _keep_protections(self, investor: Investor, row: Record, past: "_Past") -> None:
        """Drop the cells that would make a minor older, or undo a correction."""
        given = row.values
        if investor.minor_until and investor.under_age:
            trial = copy(investor)
            profiles.apply(trial, given)
            if (trial.of_age_on or date.min) < investor.minor_until:
                given.pop("birth_date", None)
                given.pop("id_number", None)
                self.warn(_("Still as young: correct a minor's age in their profile"), row)
        if given.get("qualified") and not investor.qualified and investor.pk in past.disqualified:
            del given["qualified"]
            self.warn(_("Still not qualified: that status was corrected as a mistake"), row)

    def _lowest(self, investor: Investor, row: Record) -> dict[str, list[bool]]:
        """A file may put someone in the lowest category; only a new class takes them out."""
        if row.values.get("lowest_category") and not investor.lowest_category:
            if "risk_class" not in row.values:
                investor.lowest_category = investor.lacks_capacity = True
                return {"lowest_category": [False, True]}
        elif investor.lowest_category and row.values.get("lowest_category") is False:  # noqa: SIM102
            if "risk_class" not in row.values:
                self.warn(_("Still in the lowest category, which only a new class ends"), row)
        return {}

    def _carried(self, investor: Investor, row: Record, past: "_Past") -> Assessment | None:
        given, latest = row.values, investor.assessment
        if "risk_class" not in given:
            return None
        day, risk_class = given["assessed_on"], given["risk_class"]
        lowest = given.get("lowest_category", investor.lowest_category and risk_class == 1)
        if latest:
            if (latest.assessed_on, latest.risk_class) == (day, risk_class) and (
                latest.lowest_category == lowest or "lowest_category" not in given
            ):
                return None
            # Answers given here outrank a file, unless the file's assessment is later.
            if day < latest.assessed_on or (day == latest.assessed_on and not latest.carried_over):
                self.warn(_("Classes left out, since a later assessment is stored"), row)
                return None
        if day < past.change_reported.get(investor.pk, day):
            self.warn(_("Classes left out, since the investor has reported a change"), row)
            return None
        # A lower class counts at once, since it only adds protection.
        looser = any(
            risk_class > (last.risk_class or risk_class) or (last.lowest_category and not lowest)
            for last in (latest, investor)
            if last
        )
        if looser:
            self.warn(_("Higher classes, which await the investor's confirmation"), row)
        return Assessment(
            organisation_id=investor.organisation_id,
            investor=investor,
            assessed_on=day,
            risk_class=risk_class,
            lowest_category=lowest,
            previous_class=investor.risk_class,
            needs_confirmation=looser,
            recorded_by=self.batch.actor.name,
        )

    def _ask(
        self, investor: Investor, row: Record, past: "_Past", carried: Assessment | None
    ) -> bool:
        wanted = row.values.get("professional")
        if investor.conversion_id and wanted is False:
            self.warn(_("Still professional: converting down takes the investor's notice"), row)
        if not wanted or investor.conversion_id or investor.pk in past.pending:
            return False
        if not investor.has_capacity or (carried and carried.shows_no_capacity):
            self.warn(_("Still ordinary: minors, and those in the lowest category"), row)
            return False
        route, basis = _grounds(investor.kind, row.values["basis"])
        if (investor.pk, basis) in past.bases:
            self.warn(_("Still ordinary: this basis was turned down or given up before"), row)
            return False
        self.requests.append(Conversion(investor_id=investor.pk, route=route, basis=basis))
        return True

    def _ask_for_sign_off(self) -> None:
        proposal = conversions.propose(self.requests, self.organisation, actor=self.batch.actor)
        count = len(self.requests)
        if self.batch.options.dry_run:
            self.batch.results.append(
                _("Professional investors who would need sign-off: %s.") % count
            )
        else:
            news = _(
                "Approval %(id)s awaits compliance. Professionals ordinary until then: %(count)s."
            )
            self.batch.results.append(news % {"id": proposal.pk, "count": count})
            self.batch.results += signoff.warnings(proposal, self.batch.actor)

    @classmethod
    def export(cls, actor: Actor, options: Options) -> Sheet:
        rows, added = exportable(Investor, actor, options)
        return Sheet(FILE.name, FILE.columns + added, _exported(rows, with_owner=bool(added)))


class _Past:
    """What the stored investors of a batch have been through."""

    def __init__(self, ids: list[int]) -> None:
        requests = Conversion.unscoped.filter(investor__in=ids)
        rows = list(requests.values_list("investor", "basis", "proposal__status"))
        self.pending = {pk for pk, _basis, status in rows if status == Proposal.Status.PENDING}
        self.bases = {(pk, basis) for pk, basis, _status in rows}
        reports = HistoryEntry.unscoped.filter(
            investor__in=ids, kind=HistoryEntry.Kind.CHANGE_REPORTED
        )
        self.change_reported = {
            pk: clock.business_date(moment)
            for pk, moment in reports.order_by("pk").values_list("investor", "recorded_at")
        }
        corrections = HistoryEntry.unscoped.filter(
            investor__in=ids, kind=HistoryEntry.Kind.CORRECTED, changes__has_key="qualified"
        )
        self.disqualified = set(corrections.values_list("investor", flat=True))


def _faults(given: dict[str, Any]) -> dict[str, str]:
    kind, day = given["kind"], given.get("assessed_on")
    found = profiles.faults(kind, given.get("birth_date"), given.get("email"))
    if ("risk_class" in given) != (day is not None):
        missing = "risk_class" if day else "assessed_on"
        both = {"one": FILE.label("risk_class"), "other": FILE.label("assessed_on")}
        found[missing] = _("A carried-over class needs both %(one)s and %(other)s.") % both
    elif day and not profiles.EARLIEST <= day <= clock.today():
        found["assessed_on"] = _("This date must lie between 1900 and today.")
    if given.get("lowest_category") and (kind != "person" or given.get("risk_class", 1) != 1):
        found["lowest_category"] = _("The lowest category is for persons of class C1 only.")
    if given.get("professional"):
        route, basis = _grounds(kind, given.get("basis", ""))
        if not basis:
            found["basis"] = _("A professional investor needs a recorded basis.")
        elif route == Route.STATUS and kind == "person":
            found["basis"] = _("A person cannot be professional by status.")
    return found


def _grounds(kind: str, basis: str) -> tuple[str, str]:
    """A basis may start with its route, as in "status: 证券公司"."""
    route, _colon, rest = basis.replace("：", ":", 1).partition(":")
    if route.lower() in Route.values:
        return route.lower(), rest.strip() or basis
    return Route.STATUS if kind == Investor.Kind.PRODUCT else Route.MEANS, basis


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
        if basis and _grounds(one.kind, basis) != (one.route, basis):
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
