"""Holdings. Of several dated balances of one account, the latest counts."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.actor import Actor
from core.spreadsheets import Sheet
from funds.loading import records
from funds.loading.base import Counts, Options
from funds.loading.records import Record
from funds.models import ShareClass
from funds.reading import FUND_CODE, Field, Kind, cells
from investors.balances import UNNAMED, WHOLE, Book
from investors.loading.base import OWNER, REF_TITLES, OwnedLoader, exportable
from investors.models import Holding, Investor, Notice
from investors.models.people import REF_LENGTH
from investors.services import holdings

Waiting = dict[tuple[str, str], dict[str | None, Record]]  # by investor and code, then by account


class Account(cells.Text):
    def read(self, raw: str, context: Any) -> str | None:
        text = super().read(raw, context)
        return text and holdings.plain_account(text)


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
        Field(
            "account",
            gettext_lazy("Trading account"),
            Account(holdings.ACCOUNT_LENGTH),
            "交易账号 交易帐号 交易账户 交易帐户 交易账户号 基金交易账号 基金交易账户 "
            "tradingaccount tradeaccount transactionaccount transactionaccountid tradeacco "
            "| 资金账号 资金帐号 资金账户 账号 帐号 账户 帐户 accountno accountid accountnumber "
            "| 基金账号 基金帐号 基金账户 taaccountid",
        ),
        OWNER,
    ),
    key=("investor", "code", "account", "date"),
)


class HoldingLoader(OwnedLoader):
    kind = FILE

    def write(self) -> Counts:
        self.settle_refs("investor")
        self.counts = Counts()
        self.classes = dict(ShareClass.objects.values_list("code", "pk"))
        waiting: Waiting = {}
        for rows in self.batches():
            for row in rows:
                self._keep_latest(waiting, row)
            # Rows come in the order of their key, so only the last holding can have more.
            last = waiting.popitem()
            self._write(waiting)
            self.keep_statistics(Holding, Notice)
            waiting = dict([last])
        self._write(waiting)
        self.refuse_if_faulty()
        return self.counts

    def _keep_latest(self, waiting: Waiting, row: Record) -> None:
        given = row.values
        for column, cause in holdings.faults(given["units"], given.get("date")).items():
            self.object_to(row, column, cause)
        accounts = waiting.setdefault((given["investor"], given["code"]), {})
        if other := accounts.get(key := given.get("account")):
            self.counts.skipped += 1
            undated = "date" not in given or "date" not in other.values
            if undated and given["units"] != other.values["units"]:
                cause = records.contradiction(other.table, other.position, other.values["units"])
                self.object_to(row, "units", cause)
            row = max(row, other, key=lambda one: one.values.get("date", date.min))
        accounts[key] = row

    def _write(self, waiting: Waiting) -> None:
        rows = [row for accounts in waiting.values() for row in accounts.values()]
        theirs = Investor.unscoped.filter(organisation=self.organisation)
        refs = {row.values["investor"] for row in rows}
        investors = dict(theirs.filter(ref__in=refs).values_list("ref", "pk"))
        balances, known = [], []
        for row in rows:
            given = row.values
            investor, share_class = (
                investors.get(given["investor"]),
                self.classes.get(given["code"]),
            )
            if investor and share_class:
                account = given.get("account", UNNAMED if "account" in row.table else WHOLE)
                units, day = given["units"], given.get("date")
                balances.append(holdings.Balance(investor, share_class, units, day, account))
                known.append(row)
            elif self.batch.options.skip_unknown:
                self.counts.skipped += 1
                self.warn(_("Unknown investors or codes, whose rows are skipped"), row)
            elif investor:
                self.object_to(row, "code", records.unknown_code())
            else:
                self.object_to(row, "investor", self.unknown_ref(row, "investor"))
        if self.problems:
            return
        written = holdings.write(self.organisation.pk, balances, actor=self.batch.actor)
        for topic, places in _remarks(written):
            for place in places:
                self.warn(topic, known[place])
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
        values = rows.order_by(*owner, *names).values_list(
            *names, "units", "date", *owner, "figures"
        )
        figures = rows.exclude(figures=None).values_list("figures", flat=True).iterator(2000)
        by_account = any(one["account"] for stored in figures for one in stored)
        columns = [name for name in FILE.columns if name != "account"] + added
        lines = _lines(values.iterator(2000), by_account)
        return Sheet(FILE.name, columns + ["account"] * by_account, lines)


def _lines(holdings: Iterator[tuple[Any, ...]], by_account: bool) -> Iterator[list[Any]]:
    """Only the figures that count, so that a holder's lines add up to their balance."""
    for ref, code, units, day, *owner, stored in holdings:
        for account, figure in Book.of(units, day, stored).counting():
            yield [ref, code, figure.units, figure.day, *owner] + [account] * by_account


def _remarks(written: holdings.Written) -> list[tuple[str, list[int]]]:
    return [
        (_("Balances left out, since later ones are stored"), written.stale),
        (
            _(
                "Balances left as they were entered by hand. A row changes one only if its date "
                "shows it to be newer"
            ),
            written.yielded,
        ),
        (
            _("Accounts that do not count yet, since a later balance with no account is stored"),
            written.overshadowed,
        ),
        (
            _(
                "Balances that fell as figures with and without an account replaced each other. "
                "Check that none of the holder's accounts is missing"
            ),
            written.lowered,
        ),
    ]
