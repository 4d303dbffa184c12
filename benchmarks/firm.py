"""An invented firm of any size, with a record behind every page.

For each 3 share classes it has 100 investors, 100 holdings and about 125 ledger events.
Every method has been run; run 1 is published, and run 2 waits for sign-off.
"""

import copy
import sys
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

import django

from benchmarks import market, people
from benchmarks.harness import Installation, today
from ratings.methods import DEFAULT, bundled

if TYPE_CHECKING:
    from core.actor import Actor

ROLES = ("compliance", "analyst", "distributor", "admin")  # each has a user of that name
REASON = "示例"
REAL_SALES = 60  # one for each age
AT_ONCE = 1000  # sales


def fill(site: Installation, classes: int) -> None:
    for role in ROLES:
        organisation = ["--org", people.ORGANISATION] if role == "distributor" else []
        site.run("adduser", role, "--role", role, "--token", *organisation)
    market.write_market(site.folder / "market", classes, 3, today())
    codes = market.funds(classes)["code"].tolist()
    period = date(today().year - 1, 12, 31)
    lines = (f"{code},{period},60000{n},0.02" for code in codes for n in range(10))
    people.write(site.folder / "market" / "portfolio.csv", "fund,date,holding,weight", lines)
    lines = (f"{code},{period},manager,R2" for code in codes)
    people.write(site.folder / "market" / "grades.csv", "code,date,source,grade", lines)
    site.run("load", "all", site.folder / "market")
    for kind, file in people.write_people(site.folder, classes * 100 // 3, codes).items():
        site.run("load", kind, file, "--org", people.ORGANISATION)
    site.python("-m", "benchmarks.firm", classes)


def work(classes: int) -> None:
    """In a process of its own."""
    from accounts.models import User
    from core import jobs
    from core.actor import Actor
    from core.database import after_bulk_writing

    officer, analyst, clerk, _admin = (Actor.of(User.objects.get(username=name)) for name in ROLES)
    publish(analyst, officer)
    override(classes // 100, analyst, officer)
    jobs.run_pending()
    sell(REAL_SALES, clerk)
    repeat_sales(classes * 50 // 3, clerk)
    leave_work_waiting(analyst)
    jobs.run_pending()
    after_bulk_writing()


def publish(analyst: "Actor", officer: "Actor") -> None:
    from audit import signoff
    from ratings.grades import publishing
    from ratings.runs.services import run_now

    methods = sorted(bundled(), key=lambda method: method != DEFAULT)
    first, *_others = (run_now(method, today(), actor=analyst) for method in methods)
    proposal = publishing.submit(first, actor=analyst, reason=REASON)
    signoff.approve(proposal, actor=officer, reason=REASON)


def override(count: int, analyst: "Actor", officer: "Actor") -> None:
    from audit import signoff
    from funds.models import ShareClass
    from ratings.grades import inputs, overrides, reading

    until = today() + timedelta(days=90)
    low = reading.with_grade(ShareClass.objects.order_by("code")).filter(in_force__grade=2)
    for one in low[:count]:
        asked = {"expires": until, "actor": analyst, "reason": f"示例：{one.name}的发行人违约"}
        signoff.approve(
            overrides.propose_override(one, 3, **asked).proposal, actor=officer, reason=REASON
        )
        signoff.approve(
            inputs.propose_adjustment(one.fund, 0.5, **asked), actor=officer, reason=REASON
        )


def sell(count: int, clerk: "Actor") -> None:
    """To investors who fill in the questionnaire. One person does both jobs for a tenth of them."""
    from investors.models import Investor
    from investors.services import assessments, matching, questionnaires, sales
    from suitability.demo.branch import ANSWERS, Branch

    questions = [question.id for question in questionnaires.current("person").form.questions]
    for n, investor in enumerate(Investor.seen_by(clerk).order_by("pk")[:count]):
        answers = dict(zip(questions, ANSWERS[5 - n % 3], strict=True))
        assessed = assessments.assess(investor, answers, actor=clerk, staff="示例测评岗")
        if Investor.find(clerk, investor.pk).unconfirmed:
            assessments.confirm_class(assessed, actor=clerk)
        staff = "示例销售岗" if n % 10 else "示例测评岗"
        order = matching.Order(investor.ref, f"{n + 1:06}", "investor", staff=staff)
        match = matching.match(order, actor=clerk)
        for stage in match.texts["stages"]:
            agreed = dict.fromkeys(stage.get("questions", ()), True)
            sales.confirm(match, stage["name"], actor=clerk, answers=agreed)
    Branch(clerk, "B").apply_for_professional_status()


def repeat_sales(count: int, clerk: "Actor") -> None:
    """Copies of the real sales, since half a million real ones would take hours.

    Each is a match and its conclusion, with an event for each, and its follow-up if it had one.
    The first sale is the one whose pages are timed, so its buyer is not given thousands more.
    """
    from audit import ledger
    from investors import actions
    from investors.models import Conclusion, FollowUp

    real = list(Conclusion.unscoped.select_related("match").exclude(match=1))
    calls = {task.match_id: task for task in FollowUp.unscoped.all()}
    for first in range(0, count, AT_ONCE):
        sales = [real[n % len(real)] for n in range(first, min(first + AT_ONCE, count))]
        with ledger.writing():
            matches = [_copy(sale.match) for sale in sales]
            _store(actions.MATCHED, matches, matches, clerk)
            pairs = list(zip(sales, matches, strict=True))
            ends = [_copy(sale, match=match) for sale, match in pairs]
            _store(actions.CONCLUDED, ends, matches, clerk)
            tasks = [_copy(calls[s.match_id], match=m) for s, m in pairs if s.match_id in calls]
            _store(actions.FOLLOW_UP_OPENED, tasks, tasks, clerk)


def _copy(row: Any, **changes: Any) -> Any:
    made = copy.copy(row)
    made.pk = None
    for name, value in changes.items():
        setattr(made, name, value)
    return made


def _store(action: Any, rows: list[Any], subjects: list[Any], actor: "Actor") -> None:
    from audit import ledger
    from investors import trail

    trail.insert(rows)
    entries = (
        ledger.Entry(
            action,
            subject,
            investors=[subject.investor_id],
            organisation=subject.organisation_id,
            seals=[row],
        )
        for row, subject in zip(rows, subjects, strict=True)
    )
    ledger.record_many(entries, actor=actor)


def leave_work_waiting(analyst: "Actor") -> None:
    from ratings.catalogue import drafts
    from ratings.catalogue.versions import active_version
    from ratings.grades import publishing
    from ratings.lab import backtests, trials
    from ratings.models import Run

    official = active_version(DEFAULT)
    publishing.submit(Run.objects.get(pk=2), actor=analyst, reason=REASON)
    trials.request_what_if(active_version("guosen"), official, today(), actor=analyst)
    backtests.request(official, [today() - timedelta(days=370)], actor=analyst)
    stricter = official.text.replace('{stock_max: "> 30%"}', '{stock_max: "> 10%"}')
    drafts.save(stricter, actor=analyst, reason=REASON, based_on=official)


if __name__ == "__main__":
    django.setup()
    work(int(sys.argv[1]))
