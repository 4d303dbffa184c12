"""Each way that a grade is set, kept or ended names the same people and reasons everywhere."""

import io
import re
import zipfile
from datetime import timedelta
from html import unescape

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone, translation
from openpyxl import load_workbook

from audit import signoff
from audit.models import Event
from core import clock
from core.actor import Actor
from funds.models import OutsideGrade
from funds.services.facts import remove_facts, save_fact
from funds.services.terms import edit_terms
from ratings.catalogue import versions
from ratings.grades import account, actions, inputs, overrides, publishing, reading
from ratings.grades.report import Report
from ratings.models import GradeRecord, Override
from tests.markets import add_fund, operator
from tests.people import make_user
from tests.ratings.grades.conftest import METHOD
from tests.ratings.grades.helpers import approver, open_reviews, pending, run_jobs
from tests.ratings.runs.helpers import run_method

SAID = re.compile(r'<div class="[^"]*said">.*?<strong>(.*?)</strong>.*?<q>(.*?)</q>', re.S)
SYSTEM = Actor.scheduler().name


class Story:
    """Each deed gives the people who took part in it, each with a reason that no other has."""

    def __init__(self, firm, analyst):
        self.firm, self.analyst, self.count = firm, analyst, 0
        self.editor = Actor.of(make_user("compliance", "editor"))
        self.days = {}  # on which each reason was given

    def by(self, actor):
        self.firm.wait(minutes=1)
        self.count += 1
        self.said.add((actor.name, f"理由 <{self.count}>"))
        self.days[actor.name, f"理由 <{self.count}>"] = clock.today()
        return {"actor": actor, "reason": f"理由 <{self.count}>"}

    def decide(self, proposal, verdict=signoff.approve, **options):
        if proposal.proposer_name == SYSTEM:
            self.said.add((SYSTEM, proposal.reason))
        for number in range(proposal.approvals_needed if verdict is signoff.approve else 1):
            verdict(proposal, **self.by(approver(number + 1)), **options)

    def tell(self, *deeds):
        self.said = set()
        for deed, *arguments in deeds:
            getattr(self, deed)(*arguments)
        return self.said

    def publish(self, grade=None, verdict=signoff.approve, **options):
        if grade:
            edit_terms({"000001": {"scope_complexity": grade}}, **self.by(self.editor))
        self.decide(publishing.submit(self.firm.run(), **self.by(self.analyst)), verdict, **options)

    def hold(self, grade):
        self.firm.make_it(grade)
        self.publish(options={"hold_back": ["000001"]})

    def refuse_run(self, grade):
        self.firm.make_it(grade)
        self.publish(verdict=signoff.reject)

    def publish_later(self, grade):
        self.publish(grade, options={"effective_at": timezone.now() + timedelta(days=2)})

    def edit(self, grade):
        edit_terms({"000001": {"scope_complexity": grade}}, **self.by(self.editor))
        run_jobs()
        self.decide(*pending(actions.PUBLISH))

    def override(self, grade, days=300, after=0, verdict=signoff.approve):
        starts, expires = (clock.today() + timedelta(days=one) for one in (after, days))
        self.last = overrides.propose_override(
            self.firm.fund, grade, starts=starts, expires=expires, **self.by(self.analyst)
        )
        self.decide(self.last.proposal, verdict)

    def adjust(self, points):
        period = {"starts": clock.today(), "expires": clock.today() + timedelta(days=30)}
        fund = self.firm.fund.fund
        self.decide(inputs.propose_adjustment(fund, points, **period, **self.by(self.analyst)))

    def revoke(self):
        self.last.refresh_from_db()
        self.decide(overrides.propose_revocation(self.last, **self.by(self.analyst)))

    def manager(self, grade, after=0):
        day = clock.today() + timedelta(days=after)
        self.row = OutsideGrade(share_class=self.firm.fund, source="manager", date=day, grade=grade)
        save_fact(self.row, **self.by(self.editor))

    def remove_manager(self):
        remove_facts([self.row], **self.by(self.editor))

    def fall(self, verdict=signoff.approve):
        run_jobs()
        self.decide(*pending(actions.FALL), verdict)

    def wait(self, days):
        self.firm.wait(days=days)


# After a first publication of R2: the deeds that must all be named, and the grade that they leave.
WAYS = {
    "a publication": ([("publish", 4)], 4),
    "a publication for a later time": ([("publish_later", 4), ("wait", 3)], 4),
    "an edit of terms": ([("edit", 3)], 3),
    "a hold": ([("hold", 4)], 2),
    "a rejected publication": ([("refuse_run", 4)], 2),
    "a lower override": ([("override", 1)], 1),
    "an override that began later": ([("override", 4, 300, 2), ("wait", 3)], 4),
    "a rejected override": ([("override", 4, 300, 0, signoff.reject)], 2),
    "an override that resumed": ([("override", 4), ("override", 5, 2), ("wait", 4)], 4),
    "an expired override": ([("override", 4, 2), ("wait", 4)], 4),
    "a rejected fall": ([("override", 4, 2), ("wait", 4), ("fall", signoff.reject)], 4),
    "a fall": ([("override", 4, 2), ("wait", 4), ("fall",)], 2),
    "a revocation": ([("override", 4), ("revoke",)], 2),
    "a revocation before the start": ([("override", 4, 300, 9), ("revoke",)], 2),
    "the manager's grade": ([("manager", 4)], 4),
    "the manager's grade, dated ahead": ([("manager", 4, 2), ("wait", 3)], 4),
    "a lower manager's grade": ([("manager", 4), ("wait", 1), ("manager", 3)], 4),
    "a removed manager's grade": ([("manager", 4), ("remove_manager",), ("fall",)], 2),
    "a hold under a manager's grade": ([("hold", 5), ("manager", 3)], 3),
}


def named(html):
    part = html.partition('id="timeline"')[2].partition("</section>")[0]
    return {(unescape(who), unescape(why)) for who, why in SAID.findall(part)}


def deciders(firm, day):
    """Who put in force the grade that a day ended with, read from the records and no account."""
    if not (record := reading.grade_in_force(firm.fund, clock.end_of(day))):
        return set()
    if record.source == GradeRecord.Source.MANAGER:
        edits = Event.objects.filter(action="outside_grade.added").order_by("pk")
        return {
            (one.actor_name, one.reason)
            for one in edits
            if one.after["grade"] == f"R{record.grade}"
        }
    overridden = Override.objects.filter(grade=record.grade, proposal__status="approved")
    # A held grade stands on after its override, or the manager's grade, has gone.
    sources = list(overridden) if record.held_since else [record.override or record.publication]
    return {
        (who, why)
        for proposal in (one.proposal for one in sources)
        for who, why in [
            (proposal.proposer_name, proposal.reason),
            *((one.user.username, one.reason) for one in proposal.decisions.all()),
        ]
    }


def pack_of(client, day):
    address = reverse("ratings:grade_evidence", args=["000001"])
    return zipfile.ZipFile(io.BytesIO(client.get(address, {"since": day, "until": day}).getvalue()))


@pytest.mark.parametrize("way", WAYS)
def test_history_admin_and_pack_name_the_same_people_and_reasons(
    way, firm, analyst, auditor, pages
):
    deeds, grade = WAYS[way]
    story = Story(firm, analyst)
    first = story.tell(("publish", 2))
    firm.wait(days=1)
    said, last_day = story.tell(*deeds), clock.today()
    first = {one for one in first if one[0] != "editor"}  # no grade was there for it to move
    firm.wait(days=200)
    client = pages(auditor)
    assert firm.grade() == grade

    history = named(client.get(reverse("ratings:fund", args=["000001"])).text)
    assert history == said | first
    admin = client.get(reverse("admin:funds_shareclass_history", args=[firm.fund.pk]))
    assert named(admin.text) == history
    pack = pack_of(client, clock.today())
    assert said <= named(pack.read("report.html").decode().partition("<h2>Sign-off")[0])
    sheet = load_workbook(io.BytesIO(pack.read("history.xlsx")))["Who decided, and why"]
    assert said <= {(row[5], row[7]) for row in list(sheet.values)[1:]} <= history

    # The pack's two documents print one `Report`. It can differ only from a day with a change on.
    changes = {clock.business_date(one.at) for one in account.until([firm.fund.pk], timezone.now())}
    changes |= set(story.days.values())
    for day in sorted({one + timedelta(days=step) for one in changes for step in (-1, 0, 1)}):
        report = Report(firm.fund.fund, clock.start_of(day), clock.end_of(day), timezone.now())
        entries = [*report.opening, *report.entries]
        told = {(one.who, one.reason) for entry in entries for one in entry.statements}
        assert told <= {one for one in history if story.days.get(one, day) <= day}, day
        assert (entries[-1].grade if entries else None) == firm.grade(clock.end_of(day)), day
        assert deciders(firm, day) <= told, day
        assert day < last_day or said <= told, day


def test_grade_records_and_the_ledger_name_the_editor_behind_the_scheduler(
    firm, analyst, auditor, pages
):
    story, client = Story(firm, analyst), pages(auditor)
    story.tell(("publish", 2))
    for deed in (("edit", 3), ("manager", 4), ("override", 5)):
        said, record = story.tell(deed), firm.record
        assert named(client.get(reading.event_of(record).get_absolute_url()).text) == said
        address = reverse("admin:ratings_graderecord_changelist")
        listed = unescape(client.get(address).text)
        export = load_workbook(io.BytesIO(client.get(address, {"export": 1}).getvalue()))
        exported = "\n".join(str(cell) for row in export.active.values for cell in row)
        for who, why in said:
            assert f"{who}: {why}" in listed
            assert f"{who}: {why}" in exported


def test_a_publication_names_who_signed_off_the_adjustment_that_moved_it(firm, analyst):
    adjustable = METHOD.replace("by-terms", "adjustable") + "score: {adjustments: true}\n"
    versions.activate(versions.add("adjustable", adjustable, actor=operator()), actor=operator())
    firm.run = lambda: run_method("adjustable", clock.today())
    story = Story(firm, analyst)
    story.tell(("publish", 2))
    said = story.tell(("adjust", 2), ("publish",))
    entry = account.until([firm.fund.pk], timezone.now())[-1]
    assert (entry.grade, {(one.who, one.reason) for one in entry.acts}) == (4, said)


def test_an_event_holds_its_own_persons_reason(firm, analyst):
    story = Story(firm, analyst)
    said = story.tell(("publish", 2), ("override", 4), ("revoke",), ("manager", 3))
    events = map(reading.event_of, GradeRecord.objects.exclude(cause="restated"))
    assert {(one.actor_name, one.reason) for one in events} <= said


def test_the_systems_reasons_are_in_the_readers_language_not_the_writers(firm, analyst):
    with translation.override("zh-hans"):
        Story(firm, analyst).tell(("publish", 2), ("manager", 4), ("remove_manager",), ("fall",))

    def systems():
        entry = account.until([firm.fund.pk], timezone.now())[-1]
        return [one.reason for one in entry.acts if one.who == SYSTEM]

    assert systems() == ["The manager's grade is now lower."]
    with translation.override("zh-hans"):
        assert re.fullmatch("[^a-z]+", *systems())


def test_a_hold_opens_a_review_is_no_rise_and_is_shown_to_the_next_approver(
    firm, analyst, pages, compliance
):
    story = Story(firm, analyst)
    story.tell(("publish", 2), ("hold", 4))
    held = account.until([firm.fund.pk], timezone.now())[-1].acts[-1]
    assert (held.who, held.act) == ("approver1", "Held back")
    assert ("000001", "held") in open_reviews()
    assert held.proposal.summary == "0 first, 0 raised, 0 lowered, 1 held back"
    again = publishing.submit(firm.run(), **story.by(analyst))
    page = unescape(pages(compliance).get(again.get_absolute_url()).text)
    assert f"000001 was held back from R4 on 2026-03-02 by approver1: {held.reason}" in page
    story.decide(again)
    assert open_reviews() == []


def test_the_account_of_many_classes_takes_no_more_queries(firm):
    def queries(*codes):
        ids = [add_fund(code, scope_complexity=2).pk for code in codes]
        firm.publish(2)
        with CaptureQueriesContext(connection) as made:
            assert all(entries[0].acts for entries in account.of(ids).values())
        return len(made)

    assert queries("100001") == queries("100002", "100003", "100004")
