"""Every figure of the self-check, against a count of the records made one by one in Python."""

import io
from collections import Counter
from datetime import UTC, date, datetime

import openpyxl
import pytest
import time_machine

from audit import signoff
from core import clock, jobs
from core.actor import Actor
from core.errors import Conflict
from investors.models import Assessment, Conclusion, FollowUp, HistoryEntry, Match, Notice
from investors.rules.professional import Means
from investors.self_check import Half, Report
from investors.services import assessments, conversions, delivery, follow_ups, holdings, sales
from tests.investors.helpers import add_investor, answers_for, confirm_all, graded_fund, match
from tests.investors.test_concerns import MISLED, YES
from tests.people import make_user
from tests.ratings.grades.helpers import set_grade

JUNE, JULY = (datetime(2025, month, 20, 2, tzinfo=UTC) for month in (6, 7))
HALVES = (Half(2025, 1), Half(2025, 2))
ELDERLY = {"birth_date": date(1950, 1, 1)}


def sell(seller, colleague, fund):
    """Matches that end in each way, by the assessor and by another. Gives the follow-ups."""
    investor = add_investor(seller, "A1", 2, **ELDERLY)
    assessments.confirm_class(
        assessments.assess(investor, answers_for(3), actor=seller), actor=seller
    )
    add_investor(seller, "A2", 5)
    match(seller, "000001", "recommendation", "A1")
    match(seller, "000001", ref="A2")
    sales.stop(match(seller, "000001", ref="A2"), actor=seller)
    void = confirm_all(match(seller, "000002", ref="A2"), seller, but_last=True)
    set_grade(fund, 3)
    with pytest.raises(Conflict):
        confirm_all(void, seller)
    confirm_all(match(colleague, "000001", ref="A2"), seller)
    sellers = [seller] + [colleague] * 5
    return [confirm_all(match(one, "000001", ref="A1"), one).follow_up for one in sellers]


def notify(seller):
    """A notice in each state of delivery, open and closed."""
    for number, fate in enumerate(["pending", "sent", "failed", "acknowledged"] * 2):
        email = "holder@example.com" if fate == "sent" else ""
        holder = add_investor(seller, f"H{number}", 1, email=email)
        holdings.set_holding(holder, "000001", 1, actor=seller)
        jobs.run_pending()
        if fate == "failed":
            holder.notices.update(status="failed")
        elif fate == "acknowledged":
            delivery.acknowledge(holder.notices.get(), actor=seller)
        if number >= 4:
            holdings.set_holding(holder, "000001", 0, actor=seller)


@pytest.fixture
def firm(distributor, other_distributor, compliance, settings):
    settings.FIRM_POLICY = {"follow_up_rate": "0.0000001"}
    colleague = Actor.of(make_user("distributor", "colleague", organisation="示例销售甲"))
    with time_machine.travel(JUNE):
        graded_fund("000001", 4)
        tasks = sell(distributor, colleague, graded_fund("000002", 2))
        notify(distributor)
        for task, answers in zip(tasks, [YES, YES, MISLED, None], strict=False):
            follow_ups.record_follow_up(task, answers, actor=distributor, note="来电")
        theirs = add_investor(other_distributor, "B1", 4)
        unfinished = match(other_distributor, "000001", ref="B1")
    with time_machine.travel(JULY):
        confirm_all(unfinished, other_distributor)
        for task in tasks[1:3] + tasks[4:5]:
            follow_ups.record_follow_up(task, MISLED, actor=colleague, note="再次来电")
        follow_ups.record_action(tasks[4], actor=compliance, note="已核查")
        means = Means(mean_income=600_000, years=3)
        asked = conversions.request_conversion(
            theirs, "means", actor=other_distributor, basis="证明", means=means
        )
        signoff.approve(asked.proposal, actor=compliance, reason="已核对")
        conversions.convert_down(theirs, actor=other_distributor, note="书面告知")


def day_of(moment):
    return moment.astimezone(clock.BUSINESS_ZONE).date()


def plain_count(half, organisation):
    found = Counter()

    def records(model):
        return [one for one in model.unscoped.all() if organisation in (None, one.organisation)]

    def count(moment, group, label, exceptions=None):
        if Half.of(day_of(moment)) == half:
            found.update([(group, str(label))] if group else [])
            found.update(("Exceptions", title) for title, so in (exceptions or {}).items() if so)

    for one in records(Assessment):
        before = one.investor.assessments.filter(pk__lt=one.pk, assessed_on=one.assessed_on)
        higher = any(other.risk_class < one.risk_class for other in before)
        again = {"Assessed again the same day, and higher": higher}
        count(one.recorded_at, "Assessments", one.get_risk_class_display(), again)
    for one in records(Match):
        count(one.recorded_at, "Matches", one.get_outcome_display())
    for one in records(Conclusion):
        made = one.match
        sold = {
            "One person both assessed and sold": made.assessment.recorded_by
            in (made.recorded_by, one.recorded_by),
            "Sold above the investor's tolerance": made.grade > made.risk_class,
            "Sold with an overdue grade or an unknown age": made.names("cautions"),
            "Sold after an earlier attempt": any(
                other.outcome == "refused"
                or Conclusion.unscoped.filter(match=other, result="stopped").exists()
                for other in made.investor.matches.filter(pk__lt=made.pk)
            ),
        }
        count(
            one.recorded_at, "Sales", one.get_result_display(), one.result == "completed" and sold
        )
    for one in records(Notice):
        label = one.get_status_display()
        if not (one.sent_at or one.acknowledged_at):
            label = "Closed before delivery" if one.closed_at else "Not delivered"
        waiting = {"Notices not delivered": label == "Not delivered"}
        count(one.issued_at, "Notices of mismatch", label, waiting)
    for one in records(FollowUp):
        sold_at = one.match.conclusion.recorded_at
        missed = not one.answers and (one.recorded_at or one.due_on < clock.today())
        count(sold_at, None, None, {"Follow-ups overdue or not reached": missed})
        if entries := list(one.entries.all()):
            raised, acted = entries[0].recorded_at, entries[-1].kind == "action"
            count(raised, "Follow-ups", "Concern raised", {"Follow-ups that raised a concern": 1})
            count(raised, "Concerns", "Action taken" if acted else "Concern awaiting action")
        else:
            count(sold_at, "Follow-ups", one.get_status_display())
    for one in records(HistoryEntry):
        if one.kind.startswith("converted"):
            count(one.recorded_at, "Conversions", one.get_kind_display())
    return dict(found)


def test_each_figure_is_a_plain_count_of_the_records(firm, pages, auditor, distributor):
    ever = Counter()
    for actor, organisation in [(auditor, None), (distributor, distributor.user.organisation)]:
        client = pages(actor)
        for half in HALVES:
            page = client.get("/self-check/", {"half": half}).context
            shown = {(group, str(label)): n for group, row in page["figures"] for label, n in row}
            shown |= {("Exceptions", one.title): n for one, n, _cases in page["findings"]}
            assert {key: n for key, n in shown.items() if n} == plain_count(half, organisation)
            ever.update(shown)

            content = client.get("/self-check/", {"half": half, "export": "xlsx"}).getvalue()
            summary, cases = (
                list(one.values) for one in openpyxl.load_workbook(io.BytesIO(content))
            )
            assert {row[:2]: row[2] for row in summary[3:]} == shown
            assert Counter(("Exceptions", row[0]) for row in cases[1:]) == {
                key: n for key, n in shown.items() if n and key[0] == "Exceptions"
            }
    # A new figure fails here until the firm has a record for it, and above until that is counted.
    assert [key for key, n in ever.items() if not n] == []

    dates = {
        half: [day_of(case.when) for case in finding.first_cases()]
        for half in HALVES
        for finding in Report(auditor, half).findings()
        if finding.title == "Follow-ups that raised a concern"
    }
    assert dates == {HALVES[0]: [JUNE.date()], HALVES[1]: [JULY.date()] * 2}
