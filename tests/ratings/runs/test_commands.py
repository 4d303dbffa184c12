import openpyxl
import pytest
from django.core.management import CommandError

from audit import ledger
from ratings.models import Run
from tests.markets import add_fund, add_nav, load_rows
from tests.ratings.runs.helpers import AS_OF, add_funds, by_code, command

HARVEST = ("--method", "harvest", "--as-of", AS_OF)


def test_rate_prints_the_fixed_columns_then_the_factors_and_nothing_else():
    add_fund("000973")
    printed, notes = command("rate", "--method", "fullgoal-2022", "--as-of", AS_OF)
    header, row = printed.splitlines()
    assert header.startswith("code,name,grade,grade_low,label,status,score,reason,type,scope,")
    assert row.startswith("000973,示例基金000973,")
    assert f"Stored run {Run.objects.get().pk} (fullgoal-2022 v1" in notes


def test_a_workbook_keeps_the_zeros_of_codes_and_a_formula_as_text(tmp_path):
    add_fund("000973", "=1+1")
    printed, _ = command("rate", *HARVEST, "--out", tmp_path / "grades.xlsx")
    code, name = openpyxl.load_workbook(tmp_path / "grades.xlsx").worksheets[0][2][:2]
    assert (printed, code.value, name.value, name.data_type) == ("", "000973", "=1+1", "s")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--method", "harvst"], "harvst.*harvest"),
        (["--as-of", "0001-01-01"], "1990"),
        (["--as-of", "2025-02-30"], "not a date"),
        (["--out", "grades.pdf"], "xlsx"),
        (["--out", "no/such/folder/grades.xlsx"], "folder"),
        (["--as", "auditor"], "does not allow"),
    ],
)
def test_a_refused_rate_names_the_cause_and_stores_nothing(auditor, words, cause):
    add_fund()
    with pytest.raises(CommandError, match=cause):
        command("rate", *words)
    assert not Run.objects.exists()


def test_the_ledger_names_who_rated(analyst):
    add_fund()
    command("rate", *HARVEST, "--as", "analyst")
    event = ledger.about(Run.objects.get()).get()
    assert (event.actor_name, event.channel) == ("analyst", "command")


def test_a_date_past_the_calendar_is_rated_with_a_warning():
    add_fund()
    printed, notes = command("rate", "--as-of", "2100-06-30")
    assert "000001" in by_code(printed)
    assert "trading calendar ends" in notes


@pytest.mark.parametrize("method", ["standard-2026", "haitong-2013", "harvest", "fullgoal-2022"])
def test_with_no_funds_rate_prints_a_header_and_says_why(method):
    printed, notes = command("rate", "--method", method)
    assert len(printed.splitlines()) == 1
    assert "No fund is rated" in notes


def test_explain_needs_no_earlier_run_and_stores_none():
    add_funds(2)
    printed, _ = command("explain", "000002", *HARVEST)
    assert "示例成长000002" in printed
    assert "not stored" in printed
    assert not Run.objects.exists()


def test_explain_names_the_run_while_it_still_holds_and_says_when_it_does_not():
    add_funds(2)
    command("rate", *HARVEST)
    run = Run.objects.get().pk
    stored, _ = command("explain", "000001", *HARVEST)
    assert f"From run {run} " in stored

    load_rows("violations", [{"fund": "000002", "date": "2025-09-01", "kind": "violation"}])
    assert command("explain", "000001", *HARVEST)[0] == stored

    load_rows("violations", [{"fund": "000001", "date": "2025-09-01", "kind": "violation"}])
    fresh, _ = command("explain", "000001", *HARVEST)
    assert f"changed since run {run}" in fresh
    assert fresh.splitlines()[2] != stored.splitlines()[2]
    assert command("explain", "000001", "--run", run)[0] == stored


def test_a_doubt_about_nav_shows_in_the_explanation_of_each_class_that_it_touches():
    add_fund("000001")
    add_fund("000002", fund="000001")
    add_fund("000003")
    add_nav("000001", [1.0, 1.01, 1.02, 1.5, 1.51, 1.52, 1.5])
    command("rate", *HARVEST)
    doubts = {one.code: one.record["cautions"] for one in Run.objects.get().results.all()}
    assert doubts["000002"] == doubts["000001"] != []
    assert doubts["000003"] == []
    assert doubts["000001"][0]["en"] in command("explain", "000002", *HARVEST)[0]


@pytest.mark.parametrize(
    ("code", "cause"), [("999999", "No share class"), ("000001", "terminated")]
)
def test_explain_says_why_it_has_nothing_to_explain(code, cause):
    add_fund(terminated="2024-01-31")
    with pytest.raises(CommandError, match=cause):
        command("explain", code, *HARVEST)
