import hashlib
import threading
from datetime import date

import pytest
from django.db import connection

from audit import ledger
from audit.models import Event
from core.errors import Forbidden, NotFound
from funds import events
from funds.loading import kinds, originals
from funds.models import Load, ShareClass
from funds.reading import FileRefusal
from tests.markets import (
    add_fund,
    as_csv,
    exported,
    exported_text,
    load_files,
    load_market,
    load_rows,
    nav_rows,
)
from tests.tampering import faults

pytestmark = pytest.mark.django_db

EVERY_KIND = {
    "funds": """
        code,name,fund,role,initial_leverage,company,category,inception,terminated,stock_max,qdii,lock_months,initial_net_assets,scope_complexity,underlying
        000973,=1+1,,,,示例公司,equity,2015-01-05,,0.95,0,12,210000000.5,3,000300
        000974,"示例, ""甲"" C",000973,,,,,,,,,,,,
        150002,示例分级B,000973,leveraged,2,,,,,,,,,,
        000975,示例货币,,,,,money,2015-01-05,2030-01-01,,,,,,
        000976,示例QDII联接,,,,,,,,,,,,,
    """,
    "index": "code,date,close\n000973,2024-01-02,3386.352\n000300,2024-01-02,1000",
    "nav": """
        code,date,nav,adjusted,income_per_10k,dividend,split,growth,accumulated
        000973,2024-01-02,1.2,3.123456789012345,,,,,1.2
        000973,2024-01-03,1.0,,,0.2,,0.00001,1.2
        000973,2024-04-06,0.5,,,,2,,
        000975,2024-01-02,,,-0.5,,,,
    """,
    "reports": """
        fund,date,published,net_assets,stock_position,net_position
        000973,2024-06-30,2024-07-20,2937000000,0.7822,-0.1
    """,
    "portfolio": """
        fund,date,holding,weight,kind
        000973,2024-06-30,000001,0.05,stock
        000973,2024-06-30,000001,0.02,fund
        000973,2024-06-30,00700,0.01,
    """,
    "violations": """
        date,kind,fund,company,note
        2024-03-01,violation,000973,,
        2024-03-01,violation,000973,,@第二件
        2024-03-01,misconduct,,示例公司,
    """,
    "grades": """
        code,date,grade,source,publisher,factors_received
        000973,2024-03-01,R4,manager,,1
        000973,2024-03-01,R3,third_party,示例评级甲,
        000973,2024-03-01,R4,third_party,示例评级乙,
    """,
}


def everything():
    return {kind: exported_text(kind) for kind in EVERY_KIND}


def test_every_kind_of_fund_data_is_covered_here():
    assert [kind.name for kind in kinds.in_order()][:7] == list(EVERY_KIND)


def test_export_then_load_is_lossless_for_every_kind():
    undo = connection.savepoint()
    load_files(*EVERY_KIND.items())
    first = everything()
    connection.savepoint_rollback(undo)
    assert not ShareClass.objects.exists()

    load_files(*first.items())

    assert everything() == first
    assert {kind: len(exported(kind)) for kind in first} == {
        kind: len(as_csv(text).splitlines()) - 1 for kind, text in EVERY_KIND.items()
    }
    assert ShareClass.objects.get(code="000973").name == "=1+1"
    assert exported("nav")[0]["adjusted"] == "3.123456789012345"


def test_loading_again_changes_nothing_not_even_the_ledger():
    load_files(*EVERY_KIND.items())
    before, events_before = everything(), Event.objects.count()

    for files in (EVERY_KIND, before):
        outcome = load_files(*files.items())
        assert outcome.load is None
        assert not any(counts.added or counts.changed for counts in outcome.counts.values())

    assert (everything(), Event.objects.count(), Load.objects.count()) == (before, events_before, 1)


def test_a_failure_on_the_last_row_of_the_last_file_stores_nothing(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    spoilt = EVERY_KIND | {
        "grades": EVERY_KIND["grades"].rstrip() + "\n999999,2024-03-01,R1,manager,,"
    }

    with pytest.raises(FileRefusal) as refusal:
        load_files(*spoilt.items())

    (problem,) = refusal.value.problems
    assert (problem.row, problem.column, problem.value) == (5, "code", "999999")
    assert problem.file.startswith("grades")
    assert not any(exported(kind) for kind in EVERY_KIND)
    assert not Event.objects.exists()
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_dry_run_counts_across_kinds_and_stores_nothing():
    dry = load_files(*EVERY_KIND.items(), dry_run=True)

    assert not any(exported(kind) for kind in EVERY_KIND)
    assert not Event.objects.exists()
    assert not Load.objects.exists()
    assert dry.counts == load_files(*EVERY_KIND.items()).counts


@pytest.mark.parametrize("kind", ["nav", "reports", "portfolio", "violations", "grades"])
def test_an_unknown_code_is_refused_unless_it_is_to_be_skipped(kind):
    add_fund("000975")
    with pytest.raises(FileRefusal, match=r"000973.*No share class has this code"):
        load_rows(kind, EVERY_KIND[kind])

    outcome = load_rows(kind, EVERY_KIND[kind], skip_unknown=True)

    assert outcome.counts[kind].skipped == EVERY_KIND[kind].count("000973")
    assert len(exported(kind)) == outcome.counts[kind].added
    assert any("skipped" in text and "000973" in text for text in outcome.warnings)


def test_the_original_is_kept_and_the_ledger_has_its_hash(analyst):
    text = as_csv("code,name\n000001,示例")
    load = load_rows("funds", text, analyst, reason="新产品").load

    sha256 = hashlib.sha256(text.encode()).hexdigest()
    (event,) = ledger.about(load)
    assert event.after["files"][0]["sha256"] == sha256
    assert event.after["files"][0]["read_as"]["mapping"] == {"#1": "code", "#2": "name"}
    assert (event.actor_name, event.reason, event.after["funds"]["added"]) == (
        "analyst",
        "新产品",
        1,
    )
    assert originals.path_of(sha256).read_text() == text
    assert faults() == []


def test_only_a_role_that_loads_data_may_load(auditor):
    with pytest.raises(Forbidden):
        load_rows("funds", "code,name\n000001,示例", auditor)


def test_an_export_of_an_unknown_code_is_refused():
    for kind in EVERY_KIND:
        with pytest.raises(NotFound, match="999999"):
            exported(kind, code="999999")


def test_an_export_can_be_narrowed_to_one_code():
    load_files(*EVERY_KIND.items())
    sizes = {kind: len(exported(kind, code="000973")) for kind in EVERY_KIND}
    assert list(sizes.values()) == [1, 1, 3, 1, 3, 3, 3]
    assert exported("violations", code="000975") == []


def test_higher_packages_hear_once_of_each_sort_of_change_and_never_of_a_dry_run(monkeypatch):
    heard = []
    for name, hook in vars(events).items():
        if isinstance(hook, events.Hook) and hook is not events.is_distributor:
            listener = lambda what, actor, name=name: heard.append((name, len(what)))  # noqa: E731
            monkeypatch.setattr(hook, "_functions", [listener])

    load_files(*EVERY_KIND.items(), dry_run=True)
    load_files(*EVERY_KIND.items())
    load_rows("funds", "code,name,category,role\n000973,改名,equity_index,\n000974,示例A,,senior")

    assert heard == [
        ("classes_added", 5),
        ("violations_recorded", 3),
        ("manager_grades_changed", 1),
        ("classes_changed", 1),
        ("terms_changed", 1),
    ]


def test_warnings_stay_short_however_much_is_odd():
    rows = [{"code": f"{n:06}", "date": date(2024, 1, 2), "nav": 1} for n in range(1, 3001)]
    (warning,) = load_rows("nav", rows, skip_unknown=True).warnings
    assert "(3000)" in warning
    assert len(warning) < 200


@pytest.mark.django_db(transaction=True)
def test_loads_at_the_same_time_lose_nothing():
    add_fund("000001")
    rows = nav_rows("000001", days=40)
    start, errors = threading.Barrier(4), []

    def load(part):
        try:
            start.wait()
            load_rows("nav", part)
        except Exception as error:
            errors.append(error)
        finally:
            connection.close()

    threads = [threading.Thread(target=load, args=[rows[n::4]]) for n in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()

    assert errors == []
    assert [float(row["nav"]) for row in exported("nav")] == [row["nav"] for row in rows]
    assert ShareClass.objects.get().series.rows == 40
    assert faults() == []


@pytest.mark.parametrize(
    ("market", "classes", "navs"), [("fullgoal-2012", 31, 11_962), ("invented", 254, 87_717)]
)
def test_a_market_loads_whole(market, classes, navs):
    counts = load_market(market).counts
    assert (counts["funds"].added, counts["nav"].added) == (classes, navs)
