"""Values for every row, and what an upload's messages say on each screen."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError

from audit.models import Event
from funds.models import Upload
from funds.uploads import service
from tests.funds.test_commands import run
from tests.markets import add_fund, add_nav, exported, load_rows

LIST = "类型,序号,基金简称,基金代码,风险等级\n混合型,1,示例成长 A,900001,R3\n"
STORED = [{"code": "900001", "date": "2026-06-30", "grade": "R3", "source": "manager"}]


@pytest.fixture(autouse=True)
def _fund(db):
    add_fund("900001")


@pytest.fixture
def path(tmp_path):
    (tmp_path / "list.csv").write_text(LIST, encoding="utf-8")
    return tmp_path / "list.csv"


def upload_of(actor, kind, content, **choices):
    file = SimpleUploadedFile("list.csv", content.encode())
    return service.receive(kind, file, service.Choices(**choices), actor=actor)


def test_the_command_sets_values_and_the_ledger_keeps_them(path):
    with pytest.raises(CommandError, match="--set"):
        run("load", "grades", path)
    run("load", "grades", path, "--set", "date=2026-06-30", "--set", "来源=管理人")
    assert exported("grades") == STORED
    read_as = Event.objects.filter(action="data.loaded").latest("id").after["files"][0]["read_as"]
    assert read_as["values"] == {"date": "2026-06-30", "source": "manager"}


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("colour=red", "no such field"),
        ("date=2026-07-01", "two values"),
        ("factors_received=perhaps", "factors_received"),
        ("grade=R4", "differs from the value given"),
    ],
)
def test_a_value_that_cannot_stand_is_refused(path, setting, cause):
    usual = ["--set", "date=2026-06-30", "--set", "source=manager"]
    with pytest.raises(CommandError, match=cause):
        run("load", "grades", path, *usual, "--set", setting)
    assert exported("grades") == []


def test_the_api_sets_values(analyst, api):
    body = {"kind": "grades", "set": ["date=2026-06-30", "source=manager"]}
    body["file"] = SimpleUploadedFile("list.csv", LIST.encode())
    made = api(analyst).post("/api/v1/uploads/", body, format="multipart").json()
    api(analyst).post(f"/api/v1/uploads/{made['id']}/confirm/")
    assert exported("grades") == STORED


def test_the_page_sets_values_and_keeps_the_note_through_a_refusal(analyst, pages):
    address, client = upload_of(analyst, "grades", LIST).get_absolute_url(), pages(analyst)
    form = {"set_date": "2026-06-30", "set_source": "manager", "reason": "示例备注"}
    for revision, change in enumerate([{}, {"set_date": "someday"}, {}], 1):
        page = client.post(address, form | change | {"revision": revision}, follow=True)
        assert 'value="示例备注"' in page.content.decode()
        assert Upload.objects.get().status == ("refused" if change else "ready")
    client.post(address, form | {"revision": 4, "confirm": ""})
    assert exported("grades") == STORED
    assert Event.objects.filter(action="data.loaded").latest("id").reason == "示例备注"


def test_a_mistyped_value_does_not_lose_the_columns_that_were_chosen(analyst, pages):
    upload = upload_of(analyst, "grades", LIST, columns={"序号": "ignore"}, values={"date": "x"})
    pages(analyst).post(upload.get_absolute_url(), {"revision": 1, "set_date": "2026-06-30"})
    assert Upload.objects.get().choices["columns"] == {"序号": "ignore"}


def test_a_file_of_codes_and_one_new_column_needs_no_names():
    load_rows("funds", "基金代码,业绩基准权益权重\n900001.OF,60%")
    (row,) = exported("funds")
    assert (row["name"], row["benchmark_equity_weight"]) == ("示例基金900001", "0.6")


def test_a_category_without_a_name_is_read_beside_the_stored_name():
    load_rows("funds", "code,name\n900002,示例可转债")
    load_rows("funds", "基金代码,基金类型\n900002,债券型-信用债")
    assert exported("funds")[1]["category"] == "bond_convertible"


FAULTY = [
    ("grades", LIST),
    ("grades", "代码,日期,来源,评级\n900001,2026-06-30,管理人,3"),
    ("nav", "date,nav\n2024-01-05,1"),
    ("nav", "code,date,nav\n900009,2024-01-05,1"),
    ("nav", "code,date,nav\n900001,2025-09-30,7"),
    ("nav", "code,date,dividend\n900001,2020-01-06,0.1"),
    ("nav", "code,date,nav\n900001,01/02/2024,1"),
    ("nav", "code,date,单位净值,份额净值\n900001,2024-01-05,1,2"),
    ("reports", "代码,报告期,规模\n900001,2026-03-31,12.5"),
    ("portfolio", "ts_code,end_date,symbol,mkv\n900001.OF,20240630,600000.SH,100"),
    ("funds", "code,lock_months\n900009,12"),
]


def test_no_refusal_on_the_page_names_a_flag(analyst):
    add_nav("900001", [1.0])
    for kind, content in FAULTY:
        problems = upload_of(analyst, kind, content).result["problems"]
        assert not re.search(r"--[a-z]|`|income_per_10k", str(problems)), problems
