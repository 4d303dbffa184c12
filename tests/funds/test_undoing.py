"""Undoing a wrong grouping, and removing a fund that was loaded by mistake."""

from collections import Counter
from datetime import date

import pytest
from django.core.management import CommandError
from django.urls import reverse

from audit import signoff
from audit.models import Event
from core import clock
from core.errors import Conflict, Forbidden, Refusal
from funds import frames
from funds.models import Fund, Removed, Report, ShareClass, Suggestion
from funds.services import grouping
from funds.services.classes import edit_classes
from funds.services.removing import remove_classes
from funds.services.terms import edit_terms
from ratings.grades import actions, publishing, schedule
from ratings.models import GradeRecord, Review
from tests.funds.test_back_office import act
from tests.markets import (
    add_fund,
    add_nav,
    exported,
    exported_text,
    load_files,
    load_rows,
    operator,
)
from tests.ratings.grades.helpers import pending, publish, run_jobs, set_grade
from tests.ratings.runs.helpers import add_funds, command, install_methods, run_method

pytestmark = pytest.mark.django_db


def how():
    return {"actor": operator(), "reason": "录入有误"}


def group(code, main):
    edit_classes({code: {"fund": main}}, **how())


def stored():
    return [exported_text(kind) for kind in ("funds", "reports", "portfolio", "violations")]


@pytest.fixture
def three():
    """Unrelated funds, of which the last has the most to bring."""
    funds = """
        code,name,category,stock_max,lock_months
        000001,示例纯债,bond_pure,,
        000002,示例增强,bond_pure,,
        000003,示例五年持有成长,equity,0.95,6
    """
    reports = (
        "fund,date,leverage\n000001,2025-03-31,1.1\n000003,2025-03-31,1.1\n000003,2025-06-30,1.3"
    )
    load_files(
        ("funds", funds),
        ("reports", reports),
        ("portfolio", "fund,date,holding,weight\n000003,2025-06-30,600000,0.09"),
        ("violations", "fund,date,kind\n000003,2025-05-06,violation"),
    )


def test_ungrouping_leaves_both_funds_as_they_were(three):
    edit_terms({"000003": {"stock_max": 0.9}}, effective=date(2025, 1, 1), **how())
    before = stored()
    for _ in range(2):
        group("000003", "000001")
        assert Fund.objects.get(code="000001").stock_max == 0.9
        out, _warnings = command("ungroup", "000003.OF", "--reason", "并错了")
        assert "000003" in out
        assert stored() == before
    assert frames.classes(date(2024, 1, 1))["stock_max"].isna().tolist() == [True, True, False]
    assert Event.objects.filter(action="fund.returned").last().reason == "并错了"
    with pytest.raises(CommandError, match="not under another class"):
        command("ungroup", "000003", "--reason", "再次")


def test_a_class_put_under_the_right_fund_takes_its_records_from_the_wrong_one(three):
    group("000003", "000001")
    group("000003", "000002")
    limits = dict(Fund.objects.current().values_list("code", "stock_max"))
    assert limits == {"000001": None, "000002": 0.95}
    assert [Report.objects.filter(fund__code=code).count() for code in limits] == [1, 2]
    assert Fund.objects.get(code="000003").merged_into.code == "000002"


@pytest.mark.parametrize("order", [("000003", "000002"), ("000002", "000003")])
def test_records_passed_on_through_two_groupings_come_back(three, order):
    before = stored()
    group("000003", "000002")
    group("000002", "000001")
    for code in order:
        grouping.ungroup([code], **how())
    assert stored() == before


def test_what_was_corrected_since_or_another_class_also_brought_stays(three):
    edit_terms({"000002": {"lock_months": 12}}, **how())
    group("000003", "000001")
    group("000002", "000001")
    edit_terms({"000001": {"stock_max": 0.2}}, **how())
    load_rows("reports", "fund,date,leverage\n000001,2025-06-30,1.2")
    assert "changed later" in " ".join(grouping.ungroup(["000003"], **how()))
    fund = Fund.objects.get(code="000001")
    assert (fund.stock_max, fund.lock_months, fund.reports.count()) == (0.2, 12, 2)


def test_a_grouping_made_by_an_earlier_release_is_undone_with_a_warning(three):
    group("000003", "000001")
    Fund.objects.update(handed_over=None)
    assert "check them (1): 000001" in " ".join(grouping.ungroup(["000003"], **how()))
    assert Fund.objects.current().count() == 3


def test_an_undone_grouping_is_not_suggested_again(pages, analyst):
    add_fund("000001", "示例纯债A")
    other = add_fund("000002", "示例纯债C")
    grouping.confirm([Suggestion.objects.get().pk], **how())
    act(pages(analyst), ShareClass, "ungroup", [other], reason="两份合同")
    assert (Fund.objects.current().count(), Suggestion.objects.get().dismissed) == (2, True)


def test_a_removed_fund_leaves_only_its_ledger_entries_and_may_be_loaded_again(pages, auditor):
    set_grade(add_fund(), 2)
    before = stored()
    add_fund("000002", "示例一年持有A")
    add_fund("000003", "示例一年持有C")
    add_fund("000004", "示例一年持有E")
    group("000003", "000002")
    assert Review.objects.filter(share_class__code="000002").exists()
    with pytest.raises(CommandError, match="main class of 000003"):
        command("removefund", "000002", "--reason", "误导入")
    command("removefund", "000002", "000003", "000004", "--reason", "误导入")
    assert (stored(), Fund.objects.count()) == (before, 1)
    event = Event.objects.filter(action="class.removed").last()
    assert (event.reason, event.before["lock_months"]) == ("误导入", 12)
    assert "示例一年持有" in pages(auditor).get(reverse("audit:event", args=[event.pk])).text
    command("verify")
    assert add_fund("000002", "示例新基金").fund.lock_months is None


def test_a_removed_fee_class_takes_away_the_term_that_its_name_gave(pages, analyst):
    add_fund()
    wrong = add_fund("000002", "示例五年持有C", fund="000001")
    act(pages(analyst), ShareClass, "remove", [wrong], reason="误导入")
    assert list(ShareClass.objects.values_list("code", "fund__lock_months")) == [("000001", None)]


def test_a_removed_fund_takes_its_rows_along_and_they_stay_visible(three):
    add_nav("000003", days=3)
    load_rows("grades", "code,date,grade,source\n000003,2025-06-30,R4,manager")
    assert "000003 NAV 3" in " ".join(remove_classes(["000003"], **how()))
    kept = Counter(
        Removed.objects.filter(code="000003", reason="录入有误").values_list("kind", flat=True)
    )
    assert kept == {"nav": 3, "grades": 1, "reports": 2, "portfolio": 1, "violations": 1}
    assert "000003" not in "".join([*stored(), exported_text("nav"), exported_text("grades")])
    command("verify")
    add_fund("000003")
    add_nav("000003", days=2)
    assert ShareClass.objects.get(code="000003").series.rows == 2


def test_a_fund_that_was_only_rated_can_go_and_its_run_never_grades_it(pages, analyst, compliance):
    install_methods()
    add_funds(2)
    add_fund("000003", fund="000002")
    run, client = run_method(), pages(analyst)
    waiting = publishing.submit(run, actor=analyst, reason="到期")
    remove_classes(["000003"], **how())
    remove_classes(["000002"], **how())
    assert [one["code"] for one in exported("funds")] == ["000001"]
    assert Fund.objects.current().get().code == "000001"
    assert client.get("/funds/000002/").status_code == 404
    assert "示例成长000002" in client.get(run.get_absolute_url()).text
    assert "has been removed" in client.get(f"/runs/{run.pk}/results/000002/").text
    assert list(run_method().results.values_list("code", flat=True)) == ["000001"]

    add_fund("000002", "示例另一只基金")
    for asked in ({}, {"run": run.pk}):
        assert client.get("/funds/000002/", asked).context["result"] is None
    with pytest.raises(signoff.Stale):
        signoff.approve(waiting, actor=compliance, reason="同意")
    again = publishing.submit(run, actor=analyst, reason="到期")
    assert again.payload["first"] == 1
    signoff.approve(again, actor=compliance, reason="同意")
    assert list(GradeRecord.objects.values_list("share_class__code", flat=True)) == ["000001"]
    command("verify")


def test_removing_a_new_fund_ends_the_automatic_proposal_of_its_first_grade():
    install_methods()
    add_fund()
    publish(run_method(as_of=clock.today()))
    add_fund("000002")
    run_jobs()
    assert pending(actions.PUBLISH)
    remove_classes(["000002"], **how())
    schedule.keep_schedule(None)
    assert not pending(actions.PUBLISH)
    command("verify")


def test_removing_a_class_whose_size_was_counted_warns():
    add_fund()
    add_fund("000002", fund="000001")
    load_rows("reports", "fund,date,net_assets\n000001,2025-06-30,3亿\n000002,2025-06-30,1亿")
    assert "sizes again (1): 000001" in remove_classes(["000002"], **how())[0]


@pytest.mark.parametrize("history", ["grade", "holding"])
def test_a_fund_with_history_is_refused_and_nothing_is_removed(history, distributor):
    add_fund("000001")
    one = add_fund("000002")
    load_rows("reports", "fund,date,leverage\n000002,2025-06-30,1.2")
    if history == "grade":
        set_grade(one, 2)
    else:
        load_rows("investors", "ref,name,kind\nK1,示例甲,person", distributor)
        load_rows("holdings", "investor,code,units\nK1,000002,10", distributor)
    before = stored(), Event.objects.count()
    with pytest.raises(Conflict, match=r"000002.*cannot be removed"):
        remove_classes(["000001", "000002"], **how())
    assert (stored(), Event.objects.count()) == before


@pytest.mark.parametrize("undo", [grouping.ungroup, remove_classes])
def test_undoing_needs_a_reason_and_the_right_to_edit(undo, auditor):
    add_fund()
    add_fund("000002", fund="000001")
    with pytest.raises(Forbidden):
        undo(["000002"], actor=auditor, reason="录入有误")
    with pytest.raises(Refusal, match="reason"):
        undo(["000002"], actor=operator(), reason=" ")
