"""Values of own inputs: in files, on their page, in runs, and as funds and methods change."""

import re
from datetime import date

import pytest
from django.urls import reverse
from django.utils import translation

from audit.changes import changes
from audit.models import Event
from core import clock
from core.errors import Conflict, Refusal
from core.spreadsheets import write_workbook
from funds.loading import service
from funds.loading.base import Options
from funds.loading.inputs import InputLoader
from funds.models import Fund, InputValue, Removed
from funds.removing import service as removing
from funds.services.classes import edit_classes
from funds.services.grouping import ungroup
from funds.services.removing import remove_classes
from funds.uploads import papers
from ratings.catalogue import drafts, versions
from ratings.runs.checks import check_runs
from ratings.runs.services import run_now
from tests.markets import exported, exported_text, load_rows, operator
from tests.ratings.engine.test_own_inputs import CARD
from tests.ratings.grades.helpers import open_reviews, publish
from tests.ratings.own_inputs.conftest import MORE
from tests.tampering import faults, faults_after

DAY = date(2025, 6, 30)
TYPED = """
    基金代码,日期,经理年限,风控水平,暂停赎回,自有资金占比(%),公司规模(亿元),从业时间(年),内部评价
    000002,2025/6/30,2.5,一般,否,140,1.5,8,A+
    000003,2025/6/30,--,一般,是,0.5,,9年,不适用
"""


def how():
    return {"actor": operator(), "reason": "示例"}


def stored():
    rows = InputValue.objects.filter(fund__merged_into=None)
    return {(row.fund.code if row.fund else row.company.name, row.input): row.value for row in rows}


def test_a_sheet_kept_by_hand_loads_and_its_exports_load_again(card, tmp_path):
    assert load_rows("inputs", TYPED).counts["inputs"].added == 11
    assert stored() == {
        ("000001", "tenure"): "2.5",
        ("000001", "frozen"): "false",
        ("000001", "held"): "1.4",
        ("000001", "years"): "8",
        ("000001", "mark"): "A+",
        ("000003", "frozen"): "true",
        ("000003", "held"): "0.005",
        ("000003", "years"): "9",
        ("000003", "mark"): "不适用",
        ("甲基金", "controls"): "fair",
        ("甲基金", "assets"): "150000000",
    }
    assert load_rows("inputs", exported_text("inputs")).counts["inputs"].unchanged == 11
    assert [row.get("fund") for row in exported("inputs", code="000002")] == [None, "000001"]
    with translation.override("zh-hans"), (tmp_path / "a.xlsx").open("wb") as file:
        sheet = service.export("inputs", actor=operator())
        write_workbook(file, [papers.in_readers_words(InputLoader.current_kind(), sheet)])
    again = service.load([service.Source("inputs", tmp_path / "a.xlsx")], actor=operator())
    assert (again.counts["inputs"].unchanged, again.warnings) == (11, [])


@pytest.mark.parametrize(
    ("columns", "rows", "words"),
    [
        ("fund,tenure", ["000001,51"], "from 0 to 50"),
        ("fund,years", ["000001,-1"], "at least 0"),
        ("fund,tenure", ["000001,3万"], "does not fit"),
        ("fund,held", ["000001,35"], "looks like a percentage"),
        ("fund,staff", ["000001,2.5"], "whole number"),
        ("fund,mark", ["000001,A-"], r"one of: A\+, A, 不适用"),
        ("fund,tenure", ["999999,1"], "No share class has this code"),
        ("company,controls", ["丙基金,weak"], "No company has this name"),
        ("company,tenure", ["甲基金,1"], "Tenure is recorded for a fund"),
        ("fund,company,controls", ["000001,乙基金,weak"], "company is 甲基金"),
        ("fund,controls", ["000001,weak", "000003,fair"], "contradicts row 2"),
        ("fund,tenure", ["000001,1", "000002,2"], "contradicts row 2"),
        ("fund,other", ["000001,1"], "No column was found for"),
    ],
)
def test_a_faulty_file_stores_nothing(card, columns, rows, words):
    text = "\n".join([f"date,{columns}", *(f"{DAY},{row}" for row in rows)])
    with pytest.raises(Refusal, match=words):
        load_rows("inputs", text)
    assert stored() == {}


def test_a_file_needs_a_declaration_and_a_day_that_has_come(card):
    with pytest.raises(Refusal, match="on or after the day"):
        load_rows("inputs", "fund,date,tenure\n000001,2099-01-01,1")
    for version in versions.live_versions():
        versions.set_status(version, "retired")
    with pytest.raises(Refusal, match="No method declares"):
        load_rows("inputs", f"fund,date,tenure\n000001,{DAY},1")


def test_a_file_that_was_read_by_another_declaration_is_not_stored(card, tmp_path):
    (path := tmp_path / "a.csv").write_text(f"fund,date,staff\n000001,{DAY},2")
    read = service.read([service.Source("inputs", path)], actor=operator(), options=Options())
    drafts.save(MORE.replace("unit: count", "unit: yuan"), based_on=versions.shown("more"), **how())
    with pytest.raises(Conflict, match="changed while the file was read"):
        service.load(read, actor=operator())


def test_a_run_keeps_the_values_that_it_used_and_a_change_calls_for_review(card):
    load_rows("inputs", TYPED)
    run = run_now("card", DAY, actor=operator())
    publish(run)
    load_rows("inputs", f"fund,date,staff\n000004,{DAY},3")  # only a draft reads it
    assert open_reviews() == []
    outcome = load_rows("inputs", f"company,date,controls\n甲基金,{DAY},weak")
    assert "Controls Fair → Weak" in outcome.warnings[0]
    assert open_reviews() == [(code, "input") for code in ("000001", "000002", "000003")]
    records = [
        one.results.get(code="000002").record
        for one in (run, run_now("card", DAY, actor=operator()))
    ]
    assert [(one["inputs"]["controls"], one["grade"]) for one in records] == [
        ("fair", "R3"),
        ("weak", "R4"),
    ]
    assert list(check_runs()) == []


def test_a_value_is_removed_by_its_fund_or_its_company(card, pages, analyst):
    load_rows("inputs", f"fund,date,tenure,controls\n000001,{DAY},1,weak")
    removing.remove("inputs", "甲基金", DAY, **how())
    assert stored() == {("000001", "tenure"): "1"}
    removing.remove("inputs", "000002", DAY, **how())
    assert (stored(), Removed.objects.count()) == ({}, 2)
    assert "Controls Weak" in pages(analyst).get(reverse("funds:removed")).text


def test_a_fund_loaded_by_mistake_goes_with_its_values(card):
    load_rows("inputs", f"fund,date,tenure,controls\n000004,{DAY},1,weak")
    remove_classes(["000004"], **how())
    assert stored() == {("乙基金", "controls"): "weak"}


def test_verify_finds_a_value_that_was_changed_or_deleted_behind_the_ledger(card):
    load_rows("inputs", TYPED)
    assert faults() == []
    for statement in ("UPDATE funds_inputvalue SET value = '9'", "DELETE FROM funds_inputvalue"):
        found = faults_after(f"{statement} WHERE input = 'tenure'")
        assert "funds_inputvalue" in " ".join(found)


def test_the_ledger_shows_an_input_by_its_title(card):
    load_rows("inputs", f"fund,date,frozen\n000001,{DAY},1")
    with translation.override("zh-hans"):
        added, loaded = (
            [*map(str, changes(event))]
            for event in Event.objects.order_by("pk").filter(
                action__in=["input_value.added", "data.loaded"]
            )[1:]
        )
    assert "自定义输入: 暂停赎回" in added
    assert [line for line in loaded if line.endswith("#3: 暂停赎回")]
    assert not re.search("frozen|true", " ".join(added + loaded))


def test_a_class_brings_the_inputs_that_its_new_fund_lacks_and_takes_them_back(card):
    load_rows("inputs", f"fund,date,tenure,staff\n000003,{DAY},1,\n000004,2025-07-01,2,5")
    before = stored()
    edit_classes({"000004": {"fund": "000003"}}, **how())
    assert stored() == {("000003", "tenure"): "1", ("000003", "staff"): "5"}
    ungroup(["000004"], **how())
    assert stored() == before


def test_a_name_keeps_its_meaning_while_a_version_or_a_value_depends_on_it(card):
    with pytest.raises(Conflict, match="another type, unit or owner"):
        drafts.save(CARD.replace("    of: company\n", ""), **how())
    for clash in ("经理年限", "基金公司"):
        with pytest.raises(Conflict, match=f"“{clash}” would head both"):
            drafts.save(MORE.replace("研究员人数", clash), **how())
    mended = MORE.replace("unit: count", "unit: months")
    draft = drafts.save(mended, based_on=versions.shown("more"), **how())
    load_rows("inputs", f"fund,date,staff\n000001,{DAY},2年")
    drafts.discard(draft, **how())
    assert exported("inputs") == [{"fund": "000001", "date": str(DAY), "staff": "24"}]
    with pytest.raises(Conflict, match="another type, unit or owner"):
        drafts.save(MORE, **how())


def test_the_page_fills_only_blanks_marks_a_slip_and_corrects_a_value(card, pages, analyst):
    client, address = pages(analyst), reverse("ratings:own_input", args=["tenure"])
    ids = dict(Fund.objects.values_list("code", "pk"))

    def send(day=None, **typed):
        cells = {
            f"value-{ids[code[1:]]}" if code != "all" else code: v for code, v in typed.items()
        }
        given = {"row": list(ids.values()), "date": day or clock.today(), "reason": "示例"}
        return client.post(address, given | cells, follow=True)

    assert "from 0 to 50" in send(_000001="3", _000003="51").text
    assert "on or after the day" in send("2099-01-01", _000001="3").text
    assert stored() == {}
    send("2020-01-01", _000004="7")
    assert "7 (too old to count)" in send(_000001="3").text
    send(all="9")
    assert "Values saved: 1." in send(_000003="10").text
    latest = [row.record.value for row in client.get(address).context["rows"]]
    assert latest == ["3", "10", "9"]
    assert "have a later value" in send("2021-01-01", _000001="1").text
    assert not client.get(address, {"lacking": "on"}).context["rows"]


def test_an_auditor_reads_a_companys_values_and_exports_them(card, pages, auditor):
    load_rows("inputs", f"company,date,controls\n乙基金,{DAY},weak")
    client, address = pages(auditor), reverse("ratings:own_input", args=["controls"])
    assert "New value" not in client.get(address).text
    assert f"乙基金,Weak,{DAY}" in client.get(address, {"export": "csv"}).getvalue().decode()
    assert client.get(reverse("ratings:own_input", args=["other"])).status_code == 404
