"""Holdings. Of several dated balances of one holding, the latest counts."""

from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.actor import Actor
from core.spreadsheets import Sheet
from funds.loading import records
from funds.loading.base import Counts, Options
from funds.loading.records import Record
from funds.models import ShareClass
from funds.reading import FUND_CODE, Field, Kind, cells
from investors.loading.base import OWNER, REF_TITLES, OwnedLoader, exportable
from investors.models import Holding, Investor, Notice
from investors.models.people import REF_LENGTH
from investors.services import holdings

FILE = Kind(
    "holdings",
    gettext_lazy("Investors' holdings"),
    fields=(
        Field(
            "investor",
            gettext_lazy("Investor ref"),
            cells.Text(REF_LENGTH),
            f"{REF_TITLES} | ref 投资者",
            required=True,
            example="A001",
        ),
        Field(
            "code",
            gettext_lazy("Fund code"),
            cells.Code(),
            FUND_CODE,
            required=True,
            example="000001",
        ),
        Field(
            "units",
            gettext_lazy("Units held"),
            cells.Amount(foreign="元"),
            "持有份额 份额余额 | 份额 shares",
            required=True,
            example="1000",
        ),
        Field("date", gettext_lazy("Date"), cells.Date(), "份额日期 持仓日期 | 日期"),
        OWNER,
    ),
    key=("investor", "code", "date"),
)


class HoldingLoader(OwnedLoader):
    kind = FILE

    def write(self) -> Counts:
        self.counts = Counts()
        self.classes = dict(ShareClass.objects.values_list("code", "pk"))
        waiting: dict[tuple[str, str], Record] = {}
        for rows in self.batches():
            for row in rows:
                self._keep_latest(waiting, row)
            # Rows come in the order of their key, so only the last holding can have more.
            last = waiting.popitem()
            self._write(list(waiting.values()))
            self.keep_statistics(Holding, Notice)
            waiting = dict([last])
        self._write(list(waiting.values()))
        self.refuse_if_faulty()
        return self.counts

    def _keep_latest(self, waiting: dict[tuple[str, str], Record], row: Record) -> None:
        given = row.values
        for column, cause in holdings.faults(given["units"], given.get("date")).items():
            self.object_to(row, column, cause)
        key = (given["investor"], given["code"])
        if other := waiting.get(key):
            self.counts.skipped += 1
            undated = "date" not in given or "date" not in other.values
            if undated and given["units"] != other.values["units"]:
                cause = records.contradiction(other.table, other.position, other.values["units"])
                self.object_to(row, "units", cause)
            row = max(row, other, key=lambda one: one.values.get("date", date.min))
        waiting[key] = row

    def _write(self, rows: list[Record]) -> None:
        theirs = Investor.unscoped.filter(organisation=self.organisation)
        refs = {row.values["investor"] for row in rows}
        investors = dict(theirs.filter(ref__in=refs).values_list("ref", "pk"))
        balances = []
        for row in rows:
            given = row.values
            investor, share_class = (
                investors.get(given["investor"]),
                self.classes.get(given["code"]),
            )
            if investor and share_class:
                balances.append(
                    holdings.Balance(investor, share_class, given["units"], given.get("date"))
                )
            elif self.batch.options.skip_unknown:
                self.counts.skipped += 1
                self.warn(_("Unknown investors or codes, whose rows are skipped"), row)
            elif investor:
                self.object_to(row, "code", records.unknown_code())
            else:
                cause = _(
                    "The organisation has no investor with this ref. Load the investors first."
                )
                self.object_to(row, "investor", cause)
        if self.problems:
            return
        written = holdings.write(self.organisation.pk, balances, actor=self.batch.actor)
        if written.outdated:
            self.batch.warn(_("Some balances are left out, since later ones are stored."))
        self.counts.added += written.added
        self.counts.changed += written.changed
        self.counts.skipped += written.outdated
        self.counts.unchanged += len(balances) - written.added - written.changed - written.outdated

    @classmethod
    def export(cls, actor: Actor, options: Options) -> Sheet:
        rows, added = exportable(Holding, actor, options)
        if options.code:
            rows = rows.filter(share_class=records.class_with(options.code))
        names = ("investor__ref", "share_class__code")
        owner = ["organisation__name"] if added else []
        values = rows.order_by(*owner, *names).values_list(*names, "units", "date", *owner)
        return Sheet(FILE.name, FILE.columns + added, values.iterator(2000))
