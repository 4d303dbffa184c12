import io
from datetime import date, timedelta

import pytest
from django.core.management import call_command

from audit import signoff
from audit.models import Event, Proposal
from core import clock
from core.errors import Forbidden, Refusal
from investors.models import Holding, Investor, Notice
from investors.services import assessments
from tests.investors.helpers import add_investor, graded_fund, load_investors, match
from tests.markets import as_csv, exported, exported_text, load_files, load_rows
from tests.tampering import faults

ORG = "示例销售甲"
RECENTLY = clock.today() - timedelta(days=30)
FILE = f"""
    ref,name,kind,birth_date,email,professional,qualified,lowest_category,basis,risk_class,assessed_on
    007,示例甲,person,1950-03-01,a@example.com,0,1,0,,C4,{RECENTLY}
    A2,示例乙,person,,,0,0,1,,C1,{RECENTLY}
    A3,示例证券,organisation,,,1,0,0,status: 证券公司,,
    A4,'=示例丁,person,,,1,0,0,资产证明,C2,{RECENTLY}
"""


def test_a_carried_over_class_counts_as_confirmed(distributor):
    graded_fund("000001", 4)
    load_rows("investors", FILE, org=ORG)
    assert match(distributor, "000001", "recommendation", "007").names("steps") == ["elderly_care"]
    assert match(distributor, "000001", ref="A2").names("reasons") == ["lowest_category"]
    assert faults() == []


def test_a_files_professionals_take_one_sign_off_which_the_command_names(
    distributor, compliance, tmp_path
):
    graded_fund("000001", 5)
    (tmp_path / "people.csv").write_text(as_csv(FILE))
    output = io.StringIO()
    call_command(
        "load", "investors", tmp_path / "people.csv", org=ORG, stdout=output, stderr=io.StringIO()
    )
    proposal = Proposal.objects.get(kind="professional")
    assert f"Approval {proposal.pk} " in output.getvalue()
    assert match(distributor, "000001", ref="A3").names("reasons") == ["no_assessment"]
    signoff.approve(proposal, actor=compliance, reason="已核对")
    assert [match(distributor, "000001", ref=ref).outcome for ref in ("A3", "A4")] == [
        "allowed"
    ] * 2
    assert faults() == []


@pytest.mark.parametrize("decide", [None, signoff.approve, signoff.reject])
def test_loading_a_file_again_changes_nothing(distributor, compliance, decide):
    load_rows("investors", FILE, org=ORG)
    if decide:
        decide(Proposal.objects.get(), actor=compliance, reason="已核对")
    events = Event.objects.count()
    assert load_rows("investors", FILE, org=ORG).counts["investors"].unchanged == 4
    assert Event.objects.count() == events


def test_export_then_load_is_lossless(distributor, other_distributor):
    graded_fund("000001", 1)
    held = "investor,code,units,date\n007,000001,1234.56,2025-01-02\nA2,000001,0.0,\n"
    load_files(("investors", FILE), ("holdings", held), org=ORG)
    texts = {kind: exported_text(kind) for kind in ("investors", "holdings")}
    assert texts == {"investors": as_csv(FILE), "holdings": held}
    load_files(*texts.items(), actor=other_distributor)
    assert {kind: exported_text(kind, org="示例销售乙") for kind in texts} == texts
    for kind, count in (("investors", 4), ("holdings", 2)):
        owners = sorted(row["organisation"] for row in exported(kind))
        assert owners == sorted([ORG, "示例销售乙"] * count)
        header, *lines = exported_text(kind).splitlines()
        theirs = "\n".join([header, *(line for line in lines if not line.endswith(ORG))])
        with pytest.raises(Refusal, match="another organisation's"):
            load_rows(kind, theirs, org=ORG)
        assert load_rows(kind, theirs, org="示例销售乙").counts[kind].unchanged == count


def test_chinese_headers_and_words_are_read(distributor):
    text = "客户号,客户名称,客户类型,风险承受能力,测评日期\n001,示例甲,个人,C3 平衡型,2024年1月5日"
    load_rows("investors", text, actor=distributor)
    found = Investor.unscoped.get()
    assert (found.ref, found.risk_class, found.lapses_on) == ("001", 3, date(2025, 1, 5))


def test_a_changed_row_is_kept_in_the_history_and_a_blank_erases_nothing(distributor):
    load_rows("investors", FILE, org=ORG)
    load_investors(distributor, {"ref": "007", "name": "示例甲二"})
    investor = Investor.unscoped.get(ref="007")
    assert (investor.email, investor.risk_class, investor.qualified) == ("a@example.com", 4, True)
    assert investor.history.get().changes == {"name": ["示例甲", "示例甲二"]}


def test_a_file_brings_back_no_class_that_has_been_replaced_or_ended(distributor):
    add_investor(distributor, risk_class=2)
    assessments.report_change(add_investor(distributor, "A002"), actor=distributor, note="失业")
    old = {"risk_class": "C5", "assessed_on": RECENTLY}
    outcome = load_investors(distributor, {"ref": "A001"} | old, {"ref": "A002"} | old)
    assert [one.risk_class for one in Investor.unscoped.order_by("ref")] == [2, None]
    assert len(outcome.warnings) == 2


def test_an_export_leaves_out_a_class_that_a_reported_change_ended(distributor):
    assessments.report_change(
        add_investor(distributor, risk_class=4), actor=distributor, note="失业"
    )
    assert "risk_class" not in exported("investors")[0]


@pytest.mark.parametrize(
    ("cells", "column"),
    [
        ({"risk_class": "C3", "assessed_on": None}, "assessed_on"),
        ({"risk_class": "C3", "assessed_on": clock.today() + timedelta(2)}, "assessed_on"),
        ({"risk_class": "C3", "lowest_category": 1}, "lowest_category"),
        ({"kind": "product", "lowest_category": 1}, "lowest_category"),
        ({"professional": 1}, "basis"),
        ({"email": "nobody"}, "email"),
        ({"kind": "organisation", "birth_date": date(1990, 1, 1)}, "birth_date"),
        ({"ref": "old", "kind": "product"}, "kind"),
    ],
)
def test_a_fault_on_the_last_row_is_named_and_stores_nothing(distributor, cells, column):
    add_investor(distributor, "old")
    with pytest.raises(Refusal, match=f"row 3, column {column}"):
        load_investors(distributor, {"ref": "A1"}, {"ref": "A2"} | cells)
    assert Investor.unscoped.count() == 1


def test_only_the_organisation_itself_or_the_operator_loads_its_investors(
    distributor, other_distributor, analyst
):
    causes = []
    for name in (ORG, "不存在"):
        with pytest.raises(Refusal) as refusal:
            load_rows("investors", FILE, actor=other_distributor, org=name)
        causes.append(str(refusal.value).replace(name, "X"))
    assert causes[0] == causes[1]
    with pytest.raises(Forbidden):
        load_rows("investors", FILE, actor=analyst, org=ORG)
    with pytest.raises(Refusal, match="--org"):
        load_rows("investors", FILE)


def test_a_holding_that_is_loaded_mismatched_gets_its_notice_and_a_loaded_class_sweeps(distributor):
    graded_fund("000001", 4)
    load_rows("investors", FILE, org=ORG)
    load_rows("holdings", "investor,code,units\n007,000001,1万\nA2,000001,5", org=ORG)
    assert [notice.investor.ref for notice in Notice.unscoped.all()] == ["A2"]
    load_investors(distributor, {"ref": "007", "risk_class": "C3"})
    assert (Notice.unscoped.count(), faults()) == (2, [])


def test_a_holder_put_in_the_lowest_category_without_a_class_counts_as_c1(distributor):
    graded_fund("000001", 2)
    load_files(("investors", FILE), ("holdings", "investor,code,units\n007,000001,1"), org=ORG)
    load_investors(distributor, {"ref": "007", "lowest_category": 1})
    assert (Notice.unscoped.get().risk_class, faults()) == (1, [])


def test_the_latest_balance_of_a_holding_counts(distributor):
    graded_fund("000001", 1)
    add_investor(distributor)
    header = "investor,code,units,date\n"
    load_rows("holdings", f"{header}A001,000001,7,2025-02-01\nA001,000001,9,2025-01-01", org=ORG)
    assert load_rows("holdings", f"{header}A001,000001,5,2025-01-15", org=ORG).load is None
    with pytest.raises(Refusal, match="contradicts"):
        load_rows("holdings", f"{header}A001,000001,1,\nA001,000001,2,2025-03-01", org=ORG)
    assert Holding.unscoped.get().units == 7


def test_unknown_investors_and_codes_are_refused_unless_skipped(distributor, other_distributor):
    graded_fund("000001", 1)
    add_investor(distributor)
    add_investor(other_distributor, "B1")
    rows = "investor,code,units\nA001,000001,1\nA001,000002,1\nB1,000001,1"
    with pytest.raises(Refusal, match=r"(?s)row 3, column code.*row 4, column investor"):
        load_rows("holdings", rows, org=ORG)
    counts = load_rows("holdings", rows, org=ORG, skip_unknown=True).counts["holdings"]
    assert (counts.added, counts.skipped) == (1, 2)
