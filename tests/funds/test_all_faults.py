"""One refusal tells of every fault, and of nothing that only follows from another."""

import pytest

from audit.models import Event
from funds.models import Load, ShareClass
from funds.reading import FileRefusal
from tests.markets import add_fund, exported, load_files, load_rows

pytestmark = pytest.mark.django_db


def faults_of(*files):
    before = Event.objects.count(), Load.objects.count(), ShareClass.objects.count()
    with pytest.raises(FileRefusal) as caught:
        load_files(*files)
    assert (Event.objects.count(), Load.objects.count(), ShareClass.objects.count()) == before
    return [(problem.file, problem.row, problem.column) for problem in caught.value.problems]


def test_bad_cells_contradictions_unknown_codes_and_stored_values_come_together():
    add_fund("000001")
    load_rows("nav", "code,date,nav\n000001,2024-01-02,1")
    rows = """code,date,nav
        000001,2024-01-02,1.1
        000001,2024-13-03,1
        000001,2024-01-04,1
        000001,2024-01-04,1.01
        000009,2024-01-04,1
        000009,2024-01-05,1
        000001,2024-01-08,abc"""
    found = [(row, column) for _file, row, column in faults_of(("nav", rows))]
    assert found == [(2, "nav"), (3, "date"), (5, "nav"), (6, "code"), (8, "nav")]
    assert len(exported("nav")) == 1


def test_a_missing_column_hides_no_bad_cell():
    found = faults_of(("grades", "code,grade\n000001,R9"))
    assert found == [("grades.csv", 1, ""), ("grades.csv", 2, "grade")]


def test_every_file_is_heard_and_a_bad_row_is_not_blamed_again_on_those_that_refer_to_it():
    funds = """code,name,fund,inception,stock_min,stock_max
        000001,示例A,,2020-01-02,0.9,0.5
        000002,示例C,000001,,,
        000003,示例乙,,someday,,
        000004,示例丙,000099,,,"""
    nav = "code,date,nav\n000001,2024-01-02,1\n000003,2024-01-02,1\n000008,2024-01-02,1"
    assert faults_of(("funds", funds), ("nav", nav)) == [
        ("funds.csv", 2, "stock_min"),
        ("funds.csv", 4, "inception"),
        ("funds.csv", 5, "fund"),
        ("nav-.csv", 4, "code"),
    ]


def test_one_bad_column_does_not_crowd_another_out_of_the_message():
    rows = [f"{number:06},示例,someday,0.5" for number in range(1, 60)] + ["000099,示例,,many"]
    with pytest.raises(FileRefusal, match="many"):
        load_rows("funds", "\n".join(["code,name,inception,stock_max", *rows]))
