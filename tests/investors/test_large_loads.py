"""Loads that are staged and filed in steps. Here a step is a few rows, so a small file is large."""

import random
import re
from contextlib import contextmanager, suppress
from datetime import date, timedelta

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.urls import reverse
from django.utils import timezone

from audit import signoff
from audit.models import Proposal
from core import clock, jobs, turns
from core.errors import Conflict, Refusal
from funds.models import Load, ShareClass, Upload
from funds.services.removing import remove_classes
from funds.uploads import service as uploads
from investors import filing, lookup
from investors.hooks.files import file_loads
from investors.loading import base, plan
from investors.models import (
    Assessment,
    Conversion,
    Filing,
    FilingPart,
    HistoryEntry,
    Holding,
    Investor,
    Notice,
)
from investors.services import assessments, holdings, profiles
from tests.investors.helpers import add_investor, confirm_all, graded_fund, match
from tests.markets import as_csv, exported, load_files, load_rows
from tests.tampering import faults

TODAY = clock.today()
CODES = ("000001", "000002")
WRITES = re.compile(r"\s*(INSERT|UPDATE|DELETE|WITH|COPY)")
_KEPT = {
    Investor: "ref name kind birth_date email id_number qualified risk_class lowest_category "
    "unconfirmed lapses_on lacks_capacity minor_until ref_likeness assessment__assessed_on",
    Assessment: "investor__ref assessed_on risk_class lowest_category needs_confirmation",
    HistoryEntry: "investor__ref kind changes note recorded_by",
    Conversion: "investor__ref route basis proposal__payload",
    Holding: "investor__ref share_class__code units date figures",
    Notice: "investor__ref share_class__code grade risk_class text closure",
}


def stored():
    return {
        model.__name__: sorted(model.unscoped.values_list(*names.split()), key=str)
        for model, names in _KEPT.items()
    }


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@pytest.fixture(autouse=True)
def _funds(db):
    graded_fund(CODES[0], 2)
    graded_fund(CODES[1], 4)


@pytest.fixture
def large(monkeypatch):
    monkeypatch.setattr(plan, "STEP", 2)


@contextmanager
def left_unfiled():
    """As when the loader is killed just after its load has taken effect."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(base.OwnedLoader, "finish", lambda loader: None)
        yield


@contextmanager
def before_taking_effect(happening):
    usual, waiting = base.OwnedLoader.stage, [happening]

    def stage(loader):
        usual(loader)
        if loader is list(loader.batch.loaders.values())[-1] and waiting:
            waiting.pop()()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(base.OwnedLoader, "stage", stage)
        yield


def people(count=4, **cells):
    rows = ({"ref": f"A{n}", "name": f"示例{n}", "kind": "person"} for n in range(count))
    return [row | {"risk_class": "C3", "assessed_on": TODAY} | cells for row in rows]


def held(count=4, units=10):
    return [{"investor": f"A{n}", "code": CODES[n % 2], "units": units} for n in range(count)]


def random_files(chance, refs):
    def someone(ref):
        born = TODAY - timedelta(chance.choice([17 * 365, 18 * 365 + 3, 18 * 365 + 6, 20_000]))
        risk_class = chance.randint(1, 5)
        cells = [
            {"birth_date": born},
            {"id_number": chance.choice([f"110101{born:%Y%m%d}001X", "1101****", "E1234567"])},
            {"email": f"{chance.choice('ab')}@example.com", "qualified": chance.randint(0, 1)},
            {"professional": 1, "basis": chance.choice(["资产证明", "收入证明"])},
            {"risk_class": f"C{risk_class}", "assessed_on": TODAY - timedelta(chance.randint(0, 3))}
            | {"lowest_category": int(risk_class == 1)},
        ]
        row = {"ref": ref, "name": f"示例{ref}{chance.choice(['', '', '二'])}", "kind": "person"}
        return row | {k: v for some in cells if chance.random() < 0.5 for k, v in some.items()}

    def balance(ref, code, account):
        day = chance.choice([None, date(2025, 1, 1), date(2025, 2, 1)])
        row = {"investor": ref, "code": code, "units": chance.choice([0, 5, 5, 7.5]), "date": day}
        return row | ({"account": account} if account else {})

    accounts = chance.choice([[None], [None], ["T1", "T2"]])
    keys = [(ref, code, account) for ref in refs for code in CODES for account in accounts]
    balances = [balance(*key) for key in keys if chance.random() < 0.7]
    return ("investors", [someone(ref) for ref in refs]), ("holdings", balances)


def test_in_steps_a_load_stores_what_it_does_at_once_and_loses_no_edit(distributor, monkeypatch):
    """Edits that overtake a load in steps count as those just before and after one at once."""

    def edit(ref, name):
        investor = lookup.by_ref(distributor, ref)
        profiles.edit_investor(investor, {"name": name, "qualified": True}, actor=distributor)
        holdings.set_holding(investor, CODES[0], len(name), actor=distributor)

    def at_once(files, early, late):
        edit(*early)
        outcome = load_files(*files, actor=distributor)
        edit(*late)
        return outcome

    def in_steps(files, early, late):
        with before_taking_effect(lambda: edit(*early)), left_unfiled():
            outcome = load_files(*files, actor=distributor)
        assert FilingPart.objects.count() > 2
        edit(*late)
        filing.finish()
        return outcome

    def story(load):
        chance, told = random.Random(1), []
        refs = ["007", "7", "b2", *(f"A{n}" for n in range(17))]
        with undone():
            load_files(*random_files(chance, refs[:8]), actor=distributor)
            for size in (14, 20):
                files = random_files(chance, refs[:size])
                edits = (chance.choice(refs[:8]), "先改"), (chance.choice(refs[:size]), "后来改")
                outcome = load(files, *edits)
                told.append((outcome.counts, sorted(outcome.warnings), stored()))
            assert (faults(), Filing.objects.count()) == ([], 0)
        return told

    expected = story(at_once)
    monkeypatch.setattr(plan, "STEP", 8)
    monkeypatch.setattr(base, "CHECKED_AT_ONCE", 7)
    assert story(in_steps) == expected


def test_rows_stored_by_columns_are_what_the_models_and_the_books_make_of_them(distributor):
    chance, refs = random.Random(3), ["007", "b2", *(f"A{n}" for n in range(40))]
    load_files(random_files(chance, refs)[0], actor=distributor)
    for investor in Investor.unscoped.all():
        derived = investor.minor_until, investor.ref_likeness
        investor.derive()
        assert derived == (investor.minor_until, investor.ref_likeness)
    ids = dict(Investor.unscoped.values_list("ref", "pk"))
    classes = dict(ShareClass.objects.values_list("code", "pk"))
    for _day in range(4):
        rows = [row for row in random_files(chance, refs)[1][1] if row.pop("account", "T1") == "T1"]
        balances = [
            holdings.Balance(ids[one["investor"]], classes[one["code"]], one["units"], one["date"])
            for one in rows
        ]
        with undone():
            written = holdings.write(distributor.user.organisation_id, balances, actor=distributor)
            expected = stored(), written.added, written.changed, written.outdated
        counts = load_rows("holdings", rows, actor=distributor).counts["holdings"]
        assert (stored(), counts.added, counts.changed, counts.skipped) == expected


class Killed(BaseException):
    pass


@contextmanager
def killed_after(writes):
    """After that many statements that write, a step can only end: no other statement runs."""
    left = [writes]

    def watch(execute, sql, *rest):
        if not left[0] and not sql.startswith(("ROLLBACK", "RELEASE")):
            raise Killed
        result = execute(sql, *rest)
        left[0] -= bool(WRITES.match(sql))
        return result

    with suppress(Killed), connection.execute_wrapper(watch):
        yield left


def test_killed_after_any_write_a_load_is_all_or_nothing_and_once(distributor, large):
    add_investor(distributor, "A0", 4)
    rows = people(3)
    rows[0]["risk_class"] = rows[0]["assessed_on"] = None
    rows[2] |= {"professional": 1, "basis": "资产证明"}
    files = ("investors", rows), ("holdings", held(3))
    nothing, loads = stored(), Load.objects.count()
    with undone():
        with killed_after(1000) as left:
            load_files(*files, actor=distributor)
        everything = stored()
    ends = []
    for writes in range(1, 1000 - left[0]):
        with undone():
            with killed_after(writes):
                load_files(*files, actor=distributor)
            with time_machine.travel(timezone.now() + filing.ABANDONED_AFTER):
                file_loads(None)
            ends.append(Load.objects.count() - loads)
            assert (stored(), Filing.objects.count()) == ([nothing, everything][ends[-1]], 0)
            if writes % 30 == 0:
                assert faults() == []
    assert ends == sorted(ends)
    assert min(ends.count(0), ends.count(1)) > 10


@pytest.mark.parametrize("step", [2, 100])
def test_a_crash_just_after_an_upload_is_loaded_does_not_load_it_again(
    distributor, monkeypatch, step
):
    def crash(loader):
        raise Killed

    monkeypatch.setattr(plan, "STEP", step)
    file = SimpleUploadedFile("people.csv", as_csv(people()).encode())
    upload = uploads.receive("investors", file, uploads.Choices(), actor=distributor)
    with monkeypatch.context() as patch:
        patch.setattr(base.OwnedLoader, "finish", crash)
        with pytest.raises(Killed):
            uploads.confirm(upload, actor=distributor)
    profiles.edit_investor(lookup.by_ref(distributor, "A1"), {"name": "改过"}, actor=distributor)
    jobs.run_pending()
    assert Upload.objects.get().load == Load.objects.get(kinds="investors")
    assert [row["name"] for row in exported("investors")] == ["示例0", "改过", "示例2", "示例3"]


def test_a_preview_takes_no_turn_and_writes_nothing(distributor, large, monkeypatch):
    load_files(("investors", people(2)), ("holdings", held(2)), actor=distributor)
    files = (
        ("investors", people(name="改名", professional=1, basis="证明")),
        ("holdings", held(4, 0)),
    )
    verbs = set()

    def note(execute, sql, *rest):
        verbs.add(sql.split()[0])
        return execute(sql, *rest)

    with monkeypatch.context() as patch, connection.execute_wrapper(note):
        patch.setattr(turns, "turn", None)
        preview = load_files(*files, actor=distributor, dry_run=True)
        with pytest.raises(Refusal, match="no investor"):
            load_rows("holdings", held(), actor=distributor, dry_run=True)
    assert verbs == {"SELECT"}
    assert preview.counts == load_files(*files, actor=distributor).counts
    assert preview.results == ["Professional investors who would need sign-off: 4."]


def test_whoever_acts_for_one_investor_finds_the_load_whole(distributor, pages, api, large):
    load_rows("investors", people(4, risk_class="C4"), actor=distributor)
    made = confirm_all(match(distributor, CODES[1], ref="A0"), distributor, but_last=True)
    with left_unfiled():
        load_files(("investors", people(9)), ("holdings", held(9)), actor=distributor)
    with pytest.raises(Conflict, match="Match again"):
        confirm_all(made, distributor)
    assert match(distributor, CODES[1], "recommendation", "Ａ5").risk_class == 3
    assert api(distributor).get(reverse("api:investor", args=["A6"])).status_code == 200
    with pytest.raises(Conflict, match="already have"):
        add_investor(distributor, "A7")
    assessments.report_change(Investor.unscoped.get(ref="A1"), actor=distributor, note="失业")
    pages(distributor).get(Investor.unscoped.get(ref="A2").get_absolute_url())
    filed = Holding.unscoped.values_list("investor__ref", flat=True)
    assert sorted(filed) == ["A0", "A1", "A2", "A5", "A6"]
    assert len(exported("holdings")) == 9
    assert Investor.unscoped.get(ref="A1").has_lapsed
    assert (Assessment.unscoped.count(), faults()) == (13, [])


def test_what_needs_the_whole_load_waits_for_it(distributor, compliance, analyst, large):
    with left_unfiled():
        files = ("investors", people(professional=1, basis="证明")), ("holdings", held())
        load_files(*files, actor=distributor)
    proposal = Proposal.objects.get(kind="professional")
    with pytest.raises(Conflict, match="still being filed"):
        signoff.approve(proposal, actor=compliance, reason="已核对")
    assert load_rows("holdings", held(), actor=distributor).counts["holdings"].unchanged == 4
    signoff.approve(proposal, actor=compliance, reason="已核对")
    assert [one.professional for one in Investor.unscoped.all()] == [True] * 4


def test_a_share_class_stays_while_holdings_of_it_may_be_unfiled(distributor, analyst, large):
    funds = [{"code": "000003", "name": "示例基金", "category": "stock", "inception": "2020-01-02"}]
    rows = [one | {"code": "000003"} for one in held()]
    files = ("investors", people()), ("holdings", rows)
    load_rows("funds", funds)

    def remove():
        remove_classes(["000003"], actor=analyst, reason="误导入")

    with before_taking_effect(remove), pytest.raises(Refusal, match="No share class"):
        load_files(*files, actor=distributor)
    assert (Investor.unscoped.count(), Filing.objects.count()) == (0, 0)
    with left_unfiled():
        load_files(("funds", funds), *files, org=distributor.user.organisation.name)
    with pytest.raises(Conflict, match="still being filed"):
        remove()
    assert len(exported("holdings")) == 4


@pytest.mark.parametrize(
    ("ref", "kind", "cause"), [("A1", "product", "another kind"), ("a1", "person", "looks like")]
)
def test_an_investor_added_meanwhile_can_refuse_the_load(distributor, large, ref, kind, cause):
    meanwhile = before_taking_effect(lambda: add_investor(distributor, ref, kind=kind))
    with meanwhile, pytest.raises(Refusal, match=cause):
        load_rows("investors", people(), actor=distributor)
    assert (Investor.unscoped.count(), FilingPart.objects.count()) == (1, 0)


def test_of_two_loads_at_once_the_later_is_checked_against_the_earlier(
    distributor, large, monkeypatch
):
    def other_load():
        with left_unfiled():
            load_rows("holdings", held(6, 20), actor=distributor)

    monkeypatch.setattr(holdings, "FEW_INVESTORS", 0)
    load_files(("investors", people(6)), ("holdings", held(3)), actor=distributor)
    with before_taking_effect(other_load):
        counts = load_rows("holdings", held(6), actor=distributor).counts["holdings"]
    assert (counts.added, counts.changed, counts.unchanged) == (0, 6, 0)
    assert set(Holding.unscoped.values_list("units", flat=True)) == {10}


def test_a_filing_that_stands_still_is_taken_over(distributor, large, monkeypatch):
    @contextmanager
    def held_by_another(name):
        yield False

    monkeypatch.setattr(filing, "try_lock", held_by_another)
    monkeypatch.setattr(filing, "STALLED_SECONDS", 0.05)
    load_rows("investors", people(), actor=distributor)
    assert Investor.unscoped.count() == 4


def test_files_that_are_loaded_together_fill_each_others_blanks_and_must_agree(distributor):
    first = [{"ref": "A1", "name": "示例甲", "kind": "person"}, people(1)[0]]
    files = [("investors", first), ("investors", [{"ref": "A1", "email": "a@example.com"}])]
    with pytest.raises(Refusal, match=r"investors--.csv.*contradicts row 2 of investors.csv"):
        load_files(*files, ("investors", [{"ref": "A1", "name": "示例乙"}]), actor=distributor)
    assert load_files(*files, actor=distributor).counts["investors"].added == 2
    assert Investor.unscoped.get(name="示例甲").email == "a@example.com"


def test_a_warning_counts_all_its_rows_and_names_the_first(distributor):
    (warning,) = load_rows("holdings", held(20), actor=distributor, skip_unknown=True).warnings
    assert re.fullmatch(r"Unknown .* \(20\): (row \d+, ){12}…", warning)
