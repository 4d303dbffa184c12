"""A load compares its rows with the store while others write, and takes the turn for the rest."""

from itertools import product

import pytest

from audit.models import Event
from core import turns
from funds.loading.classes import FundLoader
from funds.loading.grades import GradeLoader
from funds.models import Fund, OutsideGrade
from funds.services import unchanged
from funds.services.terms import edit_terms
from tests.crashing import undone
from tests.markets import add_fund, exported, load_files, load_rows, nav_rows, operator

CODES = [f"00000{n}" for n in range(1, 7)]
MARKET = [
    {"code": code, "name": name, "fund": main, "category": "bond_pure", "inception": "2015-01-05"}
    for code, name, main in zip(
        CODES,
        ["示例甲A", "示例甲C", "示例乙一年持有A", "示例乙一年持有C", "示例丙", "示例丁"],
        ["000001", "000001", "000003", "000003", "000005", "000006"],
        strict=True,
    )
]
EDITS = [
    {"name": "示例戊六个月持有"},
    {"category": "equity"},
    {"inception": "2016-01-04"},
    {"lock_months": 12},
    {"fund": "000005"},
    {"code": "000009", "name": "示例己三年持有E"},
]
GRADE = {"code": "000001", "date": "2025-01-02", "grade": "R3", "source": "manager"}


def test_leaving_out_unchanged_rows_changes_no_outcome(db, monkeypatch):
    def outcome(rows):
        with undone():
            start = Event.objects.count()
            done = load_rows("funds", rows)
            events = Event.objects.filter(pk__gt=start).exclude(action="data.loaded")
            said = sorted(events.values_list("action", "subject_label", "after_json", "keys_json"))
            return done.counts, done.warnings, said, exported("funds")

    load_rows("funds", MARKET)
    assert unchanged.rows({"000005": {"name": "示例丙"}}) == {"000005": False}
    for place, edit in product((1, 2), EDITS):
        rows = [dict(row) for row in MARKET]
        del rows[3]["fund"]  # so that it follows its main class
        rows[place] |= edit
        shortened = outcome(rows)
        with monkeypatch.context() as patch:
            patch.setattr(unchanged, "rows", lambda given: {})
            assert outcome(rows) == shortened


def test_a_fund_that_is_out_of_step_with_its_name_is_not_left_out(db):
    load_rows("funds", MARKET)
    Fund.objects.filter(code="000003").update(lock_months=None, worked_out=None)
    assert load_rows("funds", MARKET).counts["funds"].changed == 1


@pytest.mark.parametrize("kind", ["funds", "nav", "grades"])
def test_a_preview_takes_no_turn_and_says_what_the_load_does(db, monkeypatch, kind):
    load_rows("funds", MARKET)
    early = {"date": "2014-01-06"}
    rows = {
        "funds": [MARKET[0], MARKET[1] | {"category": "equity"}],
        "nav": [nav_rows("000001", days=1)[0] | early],
        "grades": [GRADE | early],
    }[kind]
    with monkeypatch.context() as patch:
        patch.delattr(turns, "turn")
        preview = load_rows(kind, rows, dry_run=True)
    done = load_rows(kind, rows)
    assert preview.warnings
    assert (preview.counts, preview.samples) == (done.counts, done.samples)
    assert preview.warnings == done.warnings


@pytest.mark.parametrize("times", [1, 3])
def test_a_fund_that_is_edited_during_a_load_is_compared_again(db, monkeypatch, times):
    load_rows("funds", MARKET)
    look, days = FundLoader.look, [f"2016-01-0{day}" for day in range(1, 1 + times)]

    def look_slowly(loader):
        look(loader)
        if days:
            edit_terms({"000005": {"inception": days.pop()}}, actor=operator(), reason="示例")

    monkeypatch.setattr(FundLoader, "look", look_slowly)
    assert load_rows("funds", MARKET).counts["funds"].changed == 1
    assert str(Fund.objects.get(code="000005").inception) == "2015-01-05"


def test_a_grade_that_is_stored_during_a_load_is_not_added_twice(db, monkeypatch):
    add_fund()
    look = GradeLoader.look

    def look_slowly(loader):
        look(loader)
        monkeypatch.undo()
        load_rows("grades", [GRADE])

    monkeypatch.setattr(GradeLoader, "look", look_slowly)
    done = load_rows("grades", [GRADE])
    assert (done.counts["grades"].unchanged, done.samples) == (1, [])
    assert OutsideGrade.objects.count() == 1


def test_grades_may_be_of_funds_in_the_same_load(db):
    for dry_run in (True, False):
        done = load_files(("funds", MARKET), ("grades", [GRADE]), dry_run=dry_run)
        assert done.counts["grades"].added == 1
