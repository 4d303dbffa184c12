import threading
import zlib
from datetime import date

import pytest
from django.db import IntegrityError, connection, transaction
from pydantic_core import to_json

from audit import ledger
from core import jobs
from core.database import one_moment
from core.errors import Forbidden, Refusal
from funds.models import ShareClass
from funds.services.terms import edit_terms
from ratings.models import RecordBlock, Result, Run
from ratings.runs import events, services, storage
from tests.markets import add_fund, load_rows
from tests.ratings.runs.helpers import AS_OF, add_funds, run_method
from tests.tampering import faults, tamper


def test_a_requested_run_has_no_results_until_its_job_is_done(analyst):
    add_fund()
    run = services.request_run("harvest", AS_OF, actor=analyst)
    assert (run.status, run.results.count()) == ("queued", 0)
    jobs.run_pending()
    run.refresh_from_db()
    assert (run.status, run.results.count(), run.counts["classes"]) == ("done", 1, 1)
    assert [event.actor_name for event in ledger.about(run)] == ["analyst", "analyst"]
    assert faults() == []


def test_a_key_asked_for_twice_and_a_job_done_twice_make_one_run(analyst):
    add_fund()
    first, second = (services.request_run("harvest", AS_OF, actor=analyst, key="q3") for _ in "12")
    assert first == second
    for _ in "12":
        services.carry_out(first.job, first.pk)
    assert (Run.objects.count(), Result.objects.count()) == (1, 1)


def test_only_an_analyst_starts_runs(compliance):
    with pytest.raises(Forbidden):
        services.request_run("harvest", AS_OF, actor=compliance)


def test_a_run_that_fails_at_its_last_step_stores_nothing(analyst, monkeypatch):
    def refuse(run, actor):
        raise Refusal("an invented cause")

    add_fund()
    monkeypatch.setattr(events.run_done, "_functions", [refuse])
    run = services.request_run("harvest", AS_OF, actor=analyst)
    jobs.run_pending()
    run.refresh_from_db()
    assert (run.status, run.error, run.digest) == ("failed", "an invented cause", "")
    assert (Result.objects.count(), RecordBlock.objects.count()) == (0, 0)
    assert faults() == []


def test_a_run_of_some_funds_keeps_all_their_classes_and_ranks_them_in_the_whole_market():
    codes = add_funds(21, qdii=1, inception="2020-01-02")
    add_fund("000099", fund="000021")
    load_rows(
        "reports", [{"fund": code, "date": "2025-06-30", "stock_position": 0.9} for code in codes]
    )
    whole = {one["code"]: one for one in storage.records(run_method("haitong-2013"))}
    part = run_method("haitong-2013", funds=["000099"])
    assert part.funds == ["000021"]
    assert list(storage.records(part)) == [whole["000021"], whole["000099"]]
    assert (whole["000021"]["grade"], whole["000021"]["status"]) == ("R5", "rated")


def test_a_stored_result_reads_the_same_after_the_fund_has_changed(analyst):
    add_fund()
    run = run_method()
    record = run.results.get().record
    edit_terms({"000001": {"category": "equity"}}, actor=analyst, reason="corrected")
    assert run.results.get().record == record != run_method().results.get().record


def test_a_run_reads_the_terms_that_held_on_its_date(analyst):
    add_fund()
    edit_terms(
        {"000001": {"category": "equity"}}, actor=analyst, reason="new", effective=date(2025, 10, 1)
    )
    assert run_method().results.get().record["inputs"]["category"] == "bond_pure"


def test_the_firms_decisions_are_stored_as_inputs(monkeypatch):
    add_fund()
    before = run_method("guosen").results.get().score
    answer = {"adjustments": [{"fund": "000001", "points": 0.5, "reason": "an invented risk"}]}
    monkeypatch.setattr(events.decisions, "_functions", [lambda as_of, kinds: answer])
    result = run_method("guosen").results.get()
    assert (result.score, result.record["inputs"]["adjustment"]) == (before + 0.5, 0.5)


def test_each_result_finds_its_own_record_across_blocks():
    load_rows("funds", [{"code": f"{n:06}", "name": f"示例{n}"} for n in range(1, 131)])
    results = run_method().results.prefetch_related("block")
    assert RecordBlock.objects.count() == 3
    assert [one.record["code"] for one in results] == [one.code for one in results]


@pytest.mark.django_db(transaction=True)
def test_a_snapshot_neither_sees_nor_holds_up_a_load_that_commits_meanwhile():
    def load():
        add_fund("000002")
        connection.close()

    add_fund("000001")
    with one_moment():
        assert ShareClass.objects.count() == 1
        writer = threading.Thread(target=load)
        writer.start()
        writer.join()
        assert ShareClass.objects.count() == 1
    assert ShareClass.objects.count() == 2


@pytest.mark.parametrize(
    "change",
    [
        lambda: Result.objects.update(grade=1),
        lambda: Run.objects.update(as_of=AS_OF.replace(day=1)),
    ],
)
def test_the_database_refuses_to_change_a_stored_run(change):
    add_fund()
    run_method()
    with pytest.raises(IntegrityError), transaction.atomic():
        change()


@pytest.mark.parametrize(
    ("statement", "named"),
    [
        ("UPDATE ratings_result SET grade = 1 WHERE code = '000002'", "000002"),
        ("UPDATE ratings_result SET line = 0 WHERE code = '000002'", "000002"),
        ("DELETE FROM ratings_result WHERE code = '000002'", "000002"),
        ("UPDATE ratings_run SET digest = 'x'", "not as the ledger"),
        ("UPDATE ratings_run SET status = 'failed'", "not marked as done"),
        ("UPDATE ratings_run SET as_of = '2025-01-01'", "altered"),
    ],
)
def test_verify_names_the_run_and_the_code_that_were_changed_with_sql(statement, named):
    add_funds(2, days=10)
    run = run_method()
    tamper(statement)
    first = str(faults()[0])
    assert f"run {run.pk} " in first
    assert named in first


def test_verify_recomputes_a_grade_that_was_forged_in_both_its_places():
    add_funds(2, days=10)
    run = run_method()
    records = list(storage.records(run))
    records[1]["grade"] = "R1"
    forged = zlib.compress(b"".join(to_json(record) + b"\n" for record in records))
    tamper("UPDATE ratings_recordblock SET data = %s", forged)
    tamper("UPDATE ratings_result SET grade = 1 WHERE code = '000002'")
    recomputed, digest = map(str, faults())
    assert "000002: its stored inputs recompute to another grade" in recomputed
    assert "digest" in digest


def test_verify_reports_records_that_cannot_be_read():
    add_fund()
    run_method()
    tamper("UPDATE ratings_recordblock SET data = %s", b"nonsense")
    assert "cannot be read" in str(faults()[0])
