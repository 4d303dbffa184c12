"""Holdings. Of several dated balances of one account, the latest counts."""

from collections.abc import Iterable, Iterator, Mapping, Set
from datetime import date
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core import clock
from core.actor import Actor
from core.spreadsheets import Sheet
from funds import bulk
from funds.loading import records
from funds.loading.base import Counts, Options
from funds.models import ShareClass
from funds.reading import FUND_CODE, Field, Kind, cells
from investors.balances import UNNAMED, WHOLE, Book, Effect
from investors.filing import Rows
from investors.loading import stored
from investors.loading.base import OWNER, REF_TITLES, OwnedLoader, exportable
from investors.loading.plan import Result
from investors.models import Filing, Holding
from investors.models.people import REF_LENGTH
from investors.services import holdings

_RESULTS = {
    Effect.ADDED: Result.ADDED,
    Effect.CHANGED: Result.CHANGED,
    Effect.UNCHANGED: Result.UNCHANGED,
}
_WORK_OF_A_BOOK, _WORK_OF_A_SWEEP = 2, 4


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
    watched = ("investor.added", "holding.")

    def prepare(self) -> None:
        investors: Any = self.batch.loaders.get("investors")
        self.coming = set(investors.coming_refs()) if investors else set()
        super().prepare()

    def check_alone(self) -> None:
        table = self.rows.table
        codes = table.texts("code").values
        # What the same load is about to add has no id yet, so its code or ref stands in.
        self.classes = {code: code for code in self.batch.coming_codes} | _classes(codes)
        units, days = table.numbers("units"), table.days("date")
        today = np.datetime64(clock.today(), "D").astype(int)
        for place in np.flatnonzero(~np.isfinite(units) | (units < 0) | (days > today)).tolist():
            (day,) = table.values("date", slice(place, place + 1))
            for column, cause in holdings.faults(units[place], day).items():
                self.object_at(place, column, cause)
        # Rows are in the order of their key, so an account's latest is its last.
        keys = [table.texts(name).index for name in ("investor", "code", "account")]
        again = np.logical_and.reduce([key[1:] == key[:-1] for key in keys])
        self.latest = np.append(~again, True)[: len(table)]
        clashes = again & table.blank("date")[:-1] & (units[1:] != units[:-1])
        for place in np.flatnonzero(clashes).tolist():
            other = self.rows.record(place)
            cause = records.contradiction(other.table, other.position, float(units[place]))
            self.object_at(place + 1, "units", cause)

    def columns(self, places: np.ndarray) -> Rows:
        rows = super().columns(places)
        if "account" in rows:
            blanks = [UNNAMED if "account" in table else WHOLE for table in self.tables]
            given = zip(rows["account"], self.rows.sources(places).tolist(), strict=True)
            rows["account"] = [account or blanks[source] for account, source in given]
        return rows

    def check(self, places: np.ndarray) -> None:
        places, plan = places[self.latest[places]], self.plan
        rows = self.columns(places)
        found = _Findings(rows, self.organisation.pk, self.classes, self.coming)
        for at in found.unknown:
            if self.batch.options.skip_unknown:
                plan.warn(_("Unknown investors or codes, whose rows are skipped"), places[at])
            elif rows["ref"][at] in found.investors:
                self.object_at(places[at], "code", records.unknown_code())
            else:
                self.object_at(places[at], "investor", self.unknown(rows["ref"][at]))
        plan.results[places], plan.work[places] = found.results, found.work
        for topic, some in _remarks(found.written):
            if some:
                plan.warn(topic, places[some])

    def write(self) -> Counts:
        """The share classes are looked at again, now that the load's own funds are stored."""
        codes = self.rows.table.texts("code")
        before, self.classes = self.classes, _classes(codes.values)
        gone = [
            at
            for at, code in enumerate(codes.values)
            if code in before and code not in self.classes
        ]
        if gone:
            self.check_again(np.flatnonzero(np.isin(codes.index, gone)))
        return super().write()

    @classmethod
    def file(cls, rows: Rows, organisation: int, actor: Actor, filing: Filing | None) -> None:
        found = _Findings(rows, organisation, _classes(set(rows["code"])))
        found.changes.store(organisation, actor)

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
        by_account = any(one["account"] for book in figures for one in book)
        columns = [name for name in FILE.columns if name != "account"] + added
        lines = _lines(values.iterator(2000), by_account)
        return Sheet(FILE.name, columns + ["account"] * by_account, lines)


class _Findings:
    """What some rows do to the stored holdings. Each is the latest of its account."""

    def __init__(
        self,
        rows: Rows,
        organisation: int,
        classes: Mapping[str, Any],
        coming: Set[str] = frozenset(),
    ) -> None:
        refs, count = rows["ref"], len(rows["ref"])
        self.investors, self._stored = stored.holdings(organisation, list(dict.fromkeys(refs)))
        if coming:
            self.investors = {ref: ref for ref in refs if ref in coming} | self.investors
        self.results, self.work = [Result.SKIPPED.value] * count, [0] * count
        self.unknown: list[int] = []
        self.changes, self.written = holdings.Changes(), holdings.Written()
        keys = zip(map(self.investors.get, refs), map(classes.get, rows["code"]), strict=True)
        days, accounts = (rows.get(name) or [None] * count for name in ("date", "account"))
        given = zip(keys, rows["units"], days, accounts, strict=True)
        self._by_book(self._plainly(given, by_account="account" in rows))

    def _plainly(self, given: Iterable[Any], *, by_account: bool) -> dict[int, holdings.Balance]:
        """Most holdings have one figure, and need no `Book`. Gives the rows of those that do."""
        changes, results, work, held = self.changes, self.results, self.work, self._stored
        added, changed, unchanged, _skipped = map(int, Result)
        rest = {}
        for at, (key, units, day, account) in enumerate(given):
            old = held.get(key)
            if None in key:
                self.unknown.append(at)
            elif by_account or (old and old[3]):
                dated = day and date.fromisoformat(day)
                rest[at] = holdings.Balance(key[0], key[1], units, dated, account)
            elif old is None:
                changes.new.append((*key, units, day, None))
                results[at], work[at] = added, 1
                changes.investors.add(key[0])
            elif day and old[2] and day < old[2]:
                self.written.stale.append(at)
            elif units == old[1] and day in (None, old[2]):
                results[at] = unchanged
            else:
                if units == old[1]:
                    changes.redated[day].append(old[0])
                else:
                    changes.change(old[0], old[1], (units, day or old[2], None))
                results[at], work[at] = changed, 1 if units and old[1] else _WORK_OF_A_SWEEP
                changes.investors.add(key[0])
        return rest

    def _by_book(self, balances: dict[int, holdings.Balance]) -> None:
        stale, self.written = self.written.stale, self.changes.take(balances, self._stored)
        self.written.stale += stale
        for at, effect in self.written.effects.items():
            self.results[at] = _RESULTS.get(effect, Result.SKIPPED)
        for at in self.changes.places:
            self.work[at] = _WORK_OF_A_BOOK if balances[at].units else _WORK_OF_A_SWEEP


def _classes(codes: Iterable[str]) -> dict[str, Any]:
    return dict(bulk.among(ShareClass.objects.values_list("code", "pk"), "code", codes))


def _lines(holdings: Iterator[tuple[Any, ...]], by_account: bool) -> Iterator[list[Any]]:
    """Only the figures that count, so that a holder's lines add up to their balance."""
    for ref, code, units, day, *owner, figures in holdings:
        for account, figure in Book.of(units, day, figures).counting():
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
