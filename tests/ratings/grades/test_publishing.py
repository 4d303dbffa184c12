from datetime import date, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from audit import signoff
from core import clock
from core.errors import Conflict, Forbidden, Refusal
from funds.models import ShareClass
from ratings.catalogue import versions
from ratings.engine import needs
from ratings.grades import events, inputs, publishing, reading
from ratings.models import GradeRecord
from tests.markets import add_fund, load_rows, operator, trading_days
from tests.ratings.grades.helpers import (
    approve,
    open_reviews,
    pending,
    publish,
    run_jobs,
    set_grade,
)
from tests.ratings.runs.helpers import AS_OF, install_methods, run_method
from tests.tampering import faults


def submit(run, actor=None):
    return publishing.submit(run, actor=actor or operator(), reason="定期评级")


def test_a_run_changes_nothing_until_a_second_person_approves_it(firm, compliance):
    proposal = submit(firm.run(3), compliance)
    with pytest.raises(Forbidden):
        signoff.approve(proposal, actor=compliance, reason="同意")
    assert firm.record is None
    approve(proposal)
    assert (firm.record.grade, firm.record.source) == (3, "method")
    assert faults() == []


def test_a_run_of_long_ago_takes_effect_now_and_is_overdue(firm):
    publish(firm.run(3, as_of=date(2018, 8, 23)))
    assert firm.grade(on=timezone.now() - timedelta(seconds=1)) is None
    assert (firm.record.reviewed_on, firm.record.is_overdue()) == (date(2018, 8, 23), True)


def test_publishing_another_methods_run_makes_it_official(firm):
    install_methods()
    firm.publish(3)
    proposal = submit(run_method("guosen", clock.today()))
    assert versions.official_method_id() == "by-terms"
    approve(proposal)
    assert versions.official_method_id() == "guosen"


def test_a_provisional_grade_publishes_at_its_high_end(firm):
    run = firm.run()
    publish(run)
    assert (run.results.get().grade_low, firm.grade()) == (1, 5)


def test_unrated_publishes_nothing_and_raises_a_task_that_an_override_settles(firm):
    install_methods()
    special = add_fund("000002", category="special")
    publish(run_method("harvest", clock.today()))
    assert reading.grade_in_force(special) is None
    assert open_reviews() == [("000002", "unrated")]
    assert set_grade(special, 4).grade == 4
    assert open_reviews() == []


def test_a_fund_held_back_keeps_its_grade_in_all_its_classes(firm):
    add_fund("000002", fund="000001")
    add_fund("000003", scope_complexity=1)
    firm.publish(2)
    firm.make_it(4, "000003")
    firm.publish(4, hold_back=["000002"])
    graded = reading.with_grade(ShareClass.objects.order_by("code"))
    assert list(graded.values_list("in_force__grade", flat=True)) == [2, 2, 4]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"hold_back": ["999999"]}, "no result for 999999"),
        ({"effective_at": "2026-03-01T09:00"}, "back-dated"),
        ({"effective_at": "2027-03-01"}, "within 92 days"),
        ({"effective_at": ["soon"]}, "Give a date"),
    ],
)
def test_a_bad_option_publishes_nothing(firm, options, cause):
    with pytest.raises(Refusal, match=cause):
        firm.publish(3, **options)
    assert firm.record is None


def test_a_later_effective_time_needs_no_job_and_is_announced_once(firm, monkeypatch):
    firm.publish(2)
    told = []
    monkeypatch.setattr(events, "grades_changed", lambda ids, actor: told.append(ids))
    firm.publish(4, effective_at="2026-03-05T09:00")
    firm.wait(days=2, hours=22, minutes=59)
    assert (firm.grade(), told) == (2, [])
    firm.wait(minutes=1)
    assert firm.grade() == 4
    run_jobs()
    firm.wait(minutes=5)
    run_jobs()
    assert told == [[firm.fund.pk]]


def test_a_run_approved_later_prevails_over_one_that_waits(firm):
    firm.publish(3)
    firm.publish(1, effective_at="2026-03-05")
    before = timezone.now()
    firm.wait(hours=1)
    firm.publish(4)
    later = firm.wait(days=9)
    assert (firm.grade(), firm.grade(later, known_at=before)) == (4, 1)
    assert [one.grade for one in GradeRecord.objects.changes().order_by("pk")] == [3, 4]
    assert faults() == []


def test_a_proposal_whose_grades_have_changed_is_stale_and_can_be_submitted_again(firm):
    firm.publish(2)
    first = submit(run := firm.run(3))
    with pytest.raises(Conflict, match="already asks"):
        submit(run)
    firm.publish(4)
    with pytest.raises(signoff.Stale):
        approve(first)
    approve(submit(run))
    first.refresh_from_db()
    assert (first.status, firm.grade()) == ("withdrawn", 3)


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"purpose": "trial"}, "what-if"), ({"as_of": date(2026, 3, 3)}, "as-of date had come")],
)
def test_a_trial_or_a_run_dated_ahead_is_never_published(firm, options, cause):
    run = firm.run(3, **options)
    firm.wait(days=5)
    with pytest.raises(Refusal, match=cause):
        submit(run)


def test_a_run_reads_the_published_grade_not_an_override_nor_a_later_runs(firm):
    publish(firm.run(2, as_of=date(2025, 6, 30)))
    firm.publish(3)
    set_grade(firm.fund, 5)

    def published(day):
        return [row["grade"] for row in inputs.for_run(day, {"published"})["published"]]

    days = date(2025, 1, 1), date(2025, 12, 31), clock.today()
    assert [published(day) for day in days] == [[], [2], [3]]


@pytest.mark.parametrize("whole_company", [False, True])
def test_an_adjustment_counts_once_approved_and_until_its_last_day(firm, analyst, whole_company):
    install_methods()

    def score(day):
        return run_method("guosen", day).results.get().score

    plain, last = score(clock.today()), date(2026, 6, 30)
    subject = inputs.adjusted(firm.fund.fund, whole_company=whole_company)
    proposal = inputs.propose_adjustment(subject, 1.5, expires=last, actor=analyst, reason="内部")
    assert score(last) == plain
    approve(proposal)
    assert (score(last), score(date(2026, 7, 1))) == (pytest.approx(plain + 1.5), plain)
    assert faults() == []


def test_a_revoked_adjustment_counts_in_no_new_run_and_stays_in_stored_ones(
    firm, analyst, api, pages
):
    install_methods()
    today, asked = clock.today(), {"actor": analyst, "reason": "内部"}
    plain, last_day = run_method("guosen", today).results.get().score, clock.add_months(today, 1)
    for points in (1, 0.5):
        approve(inputs.propose_adjustment(firm.fund.fund, points, expires=last_day, **asked))
    stored = run_method("guosen", today)
    firm.wait(days=1)

    _kept, wrong = api(analyst).get("/api/v1/adjustments/").json()["results"]
    assert (wrong["fund"], wrong["company"], wrong["revoked_at"]) == ("000001", None, None)
    address = reverse("ratings:adjustment_revoke", args=[wrong["id"]])
    assert address in pages(analyst).get(reverse("ratings:adjustments")).text
    assert "no new run" in pages(analyst).post(address, {"reason": "有误"}, follow=True).text
    api(analyst).post(f"/api/v1/adjustments/{wrong['id']}/revoke/", {"reason": "有误"})
    by_page, by_api = pending("adjustment_revocation")
    assert run_method("guosen", today).results.get().score == pytest.approx(plain + 1.5)

    approve(by_page)
    with pytest.raises(signoff.Stale, match="revoked already"):
        approve(by_api)
    assert run_method("guosen", today).results.get().score == pytest.approx(plain + 0.5)
    assert stored.results.get().score == pytest.approx(plain + 1.5)
    assert address not in pages(analyst).get(reverse("ratings:adjustments")).text
    for day, in_force in [(today, [0.5, 1]), (clock.today(), [0.5])]:
        page = pages(analyst).get(reverse("ratings:adjustments"), {"on": day})
        assert [row.record.points for row in page.context["rows"]] == in_force
    assert faults() == []


def test_a_published_finding_stays_until_it_is_changed_through_sign_off(db, analyst):
    install_methods()
    fund = add_alternative()
    run = run_method("harvest")
    assert (run.results.get().finding, inputs.finding_of(fund)) == ("equity", None)
    publish(run)
    assert inputs.finding_of(fund).like == "equity"
    proposals = [inputs.propose_finding(fund, "bond", actor=analyst, reason="示例") for _ in "12"]
    assert run_method("harvest").results.get().finding == "equity"
    approve(proposals[0])
    with pytest.raises(signoff.Stale):
        approve(proposals[1])
    later = run_method("harvest")
    publish(later)
    assert (later.results.get().finding, inputs.finding_of(fund).like) == ("bond", "bond")


def add_alternative():
    """Its index swings more than the equity and bond indices that the method compares it with."""
    needed = sorted(needs(versions.active_version("harvest").method, AS_OF).index_codes)
    days = trading_days(2600)[::-10]
    rows = [
        {"code": code, "date": day, "close": 100 + swing * (place % 2)}
        for code, swing in [*((code, 1) for code in needed), ("GOLD", 9)]
        for place, day in enumerate(days)
    ]
    load_rows("index", rows)
    return add_fund(category="commodity", underlying="GOLD").fund
