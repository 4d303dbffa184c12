"""How to fill in each form that writes. A new form must be added here, or `test_forms` fails.

A function prepares what its form needs in the `firm`, and says who sends what.
"""

from base64 import b32decode
from dataclasses import dataclass, field
from datetime import timedelta

from axes.models import AccessAttempt
from django.urls import reverse
from django_otp.oath import totp as code_for

from accounts.models import Organisation, Token
from accounts.services import tokens, totp, users
from audit import signoff
from core import clock, jobs
from core.actor import Actor, Channel
from core.models import Job
from funds import models as funds
from funds.services.terms import edit_terms
from funds.uploads import categories
from funds.uploads import service as uploads
from investors.models import FollowUp, Notice
from investors.rules.professional import Means
from investors.services import assessments, conversions, follow_ups, profiles
from ratings.catalogue import drafts
from ratings.grades import actions, inputs, reviews
from ratings.models import Adjustment
from tests.investors.helpers import answers_for, confirm_all
from tests.markets import add_fund, operator
from tests.people import PASSWORD
from tests.ratings.engine.test_own_inputs import CARD
from tests.ratings.grades.conftest import METHOD
from tests.ratings.grades.helpers import approve, pending, set_manager_grade
from tests.suitability.firm import BOND, GOLD, SHARES, TEXT

# These come before a session or end it, or set a cookie.
STORE_NO_RECORD = {"accounts:login", "accounts:code", "accounts:logout", "set_language"}
FORMS = {}
KEY = "ab" * 20
NEW_PASSWORD = "another-invented-one"
EVIDENCE = ("公告.txt", b"An invented notice")


@dataclass
class Filled:
    """`reason` and `evidence` are filled in where the form has them. A value may be a function
    of the open tab."""

    user: str
    args: list = field(default_factory=list)  # of the route
    typed: dict = field(default_factory=dict)
    rival: dict | None = None  # what a colleague types otherwise, so the late form must be told
    page: str = ""  # where the form is, if not at its own address
    query: str = ""  # of its address, with the question mark
    chosen: object = None  # the record that a bulk action is for
    personal: bool = False  # only this user has the form, so the colleague is their other tab
    adds: bool = False  # each sending makes a record of its own, and overrules none
    counts_late: bool = False  # an investor's "no" is recorded however stale its form
    unrecorded: bool = False  # it leaves no event and no job, so its view alone refuses a repeat


def form(name, variant=""):
    """`name` is a route's, or `model.action` for a bulk action."""

    def register(function):
        FORMS[name, variant] = function
        return function

    return register


def plain(name, user, typed=None, variant="", **how):
    """A form whose address names no record."""
    form(name, variant)(lambda firm: Filled(user, [], typed or {}, **how))


# Accounts


def _enrol(firm, name):
    totp.enable(KEY, f"{code_for(bytes.fromhex(KEY)):06}", actor=firm.actor(name))


def _code(tab):
    return f"{code_for(b32decode(tab.answer.context['secret'].replace(' ', ''))):06}"


def _token(firm):
    analyst = firm.actor("analyst")
    tokens.issue(analyst.user, actor=analyst, name=TEXT)
    return Token.objects.get()


plain("accounts:profile", "analyst", {"language": "en"}, personal=True)
plain("accounts:token_issue", "analyst", {"name": "feed"}, personal=True, adds=True)
plain("accounts:totp", "analyst", {"code": _code}, personal=True)
plain(
    "accounts:password",
    "analyst",
    {"current": PASSWORD, "new": NEW_PASSWORD, "again": NEW_PASSWORD},
    personal=True,
)
plain("admin:accounts_organisation_add", "admin", {"name": "示例销售丙"})
plain(
    "admin:accounts_user_add",
    "admin",
    {"username": "wang", "role": "analyst", "new_password": NEW_PASSWORD},
    rival={"role": "auditor"},
)


@form("accounts:totp_remove")
def _(firm):
    _enrol(firm, "analyst")
    return Filled("analyst", [], {"current": PASSWORD}, personal=True)


@form("accounts:token_revoke")
def _(firm):
    return Filled("analyst", [_token(firm).pk], page=reverse("accounts:profile"), personal=True)


@form("accounts:confirm_officer")
def _(firm):
    office = Actor.of(users.find("admin"), Channel.ADMIN)
    return Filled(
        "compliance", [users.add_user("wang", "compliance", actor=office, reason=TEXT).pk]
    )


@form("admin:accounts_organisation_change")
def _(firm):
    return Filled("admin", [Organisation.objects.get().pk], {"name": "乙"}, {"name": "丙"})


@form("admin:accounts_user_change")
def _(firm):
    typed = {"first_name": "Lan", "new_password": NEW_PASSWORD}
    return Filled("admin", [users.find("analyst").pk], typed, {"is_active": []})


@form("user.switch_off")
def _(firm):
    return Filled("admin", chosen=users.find("analyst"))


@form("user.unlock")
def _(firm):
    AccessAttempt.objects.create(username="analyst", failures_since_start=9)
    return Filled("admin", chosen=users.find("analyst"))


@form("user.remove_totp")
def _(firm):
    _enrol(firm, "analyst")
    return Filled("admin", chosen=users.find("analyst"))


@form("token.revoke")
def _(firm):
    return Filled("admin", chosen=_token(firm))


@form("retry_job")
def _(firm):
    job = jobs.enqueue("accounts.clear_sessions", actor=Actor.scheduler())
    Job.objects.filter(pk=job.pk).update(status="failed", error=TEXT)
    return Filled("admin", [job.pk], page=reverse("jobs"))


# Sign-off and the ledger

plain("audit:verify", "auditor", adds=True)


@form("audit:proposal", "approve")
def _(firm):
    proposal = firm.override().proposal
    return Filled("compliance", [proposal.pk], {"verdict": "approve"}, {"verdict": "reject"})


@form("audit:proposal", "reject")
def _(firm):
    proposal = firm.override().proposal
    return Filled("compliance", [proposal.pk], {"verdict": "reject"}, {"verdict": "approve"})


@form("audit:proposal", "withdraw")
def _(firm):
    return Filled("analyst", [firm.override().proposal.pk], {"verdict": "withdraw"}, personal=True)


# Fund data

plain(
    "funds:upload",
    "analyst",
    {"kind": "index", "file": ("index.csv", b"code,date,close\n000300,2025-09-30,1\n")},
    adds=True,
)
plain(
    "funds:define_category_name",
    "analyst",
    {"name": "示例类型", "category": "bond_pure"},
    rival={"category": "equity"},
)
plain(
    "admin:funds_shareclass_add", "analyst", {"code": "000009", "name": "甲"}, rival={"name": "乙"}
)


@form("funds:upload_preview", "confirm")
def _(firm):
    typed, rival = {"confirm": ""}, {"discard": ""}
    return Filled("analyst", [firm.upload().pk], typed, rival, personal=True)


@form("funds:upload_preview", "discard")
def _(firm):
    return Filled("analyst", [firm.upload().pk], {"discard": ""}, personal=True, unrecorded=True)


@form("funds:mapping")
def _(firm):
    uploads.confirm(firm.upload(), actor=firm.actor("analyst"), reason=TEXT, keep="示例映射")
    jobs.run_pending()
    return Filled("analyst", [funds.SavedMapping.objects.get().pk])


@form("funds:remove_category_name")
def _(firm):
    categories.define("示例类型", "bond_pure", actor=firm.actor("analyst"), reason=TEXT)
    return Filled("analyst", [funds.CategoryName.objects.get().pk])


@form("funds:open_categories")
def _(firm):
    typed = {"chosen": add_fund("000009", TEXT, category=None).fund_id, "category": "money"}
    return Filled("analyst", [], typed, {"category": "equity"})


@form("funds:remove")
def _(firm):
    typed = {"rows": lambda tab: tab.answer.context["form"].fields["rows"].choices[-1][0]}
    query = f"?kind=nav&code={BOND}&date={clock.today() - timedelta(20)}&until={clock.today()}"
    return Filled("analyst", [], typed, {"reason": "另一个理由"}, query=query)


@form("funds:attach")
def _(firm):
    set_manager_grade(firm.share_class(), 1)
    typed = {"codes": BOND, "on": clock.today(), "document": EVIDENCE}
    return Filled("analyst", [], typed, {"document": ("另一份.txt", b"Another notice")})


@form("funds:suggestions")
def _(firm):
    add_fund("000009", "示例短债A")
    add_fund("000010", "示例短债C")
    typed = {"chosen": funds.Suggestion.objects.get().pk, "button": "confirm"}
    return Filled("analyst", [], typed, {"button": "dismiss"})


@form("funds:group")
def _(firm):
    add_fund("000009", "示例短债A")
    add_fund("000010", "示例短债C")
    return Filled("analyst", [], {}, {"reason": "另一个理由"})


@form("funds:indices")
def _(firm):
    add_fund("000009", benchmark="示例晨曦指数")
    typed = {"chosen": funds.BenchmarkIndex.objects.unknown().get().pk, "asset": "stock"}
    return Filled("analyst", [], typed, {"asset": "bond"})


@form("ratings:missing")
def _(firm):
    fund = firm.share_class().fund_id
    name = f"scope_complexity-{fund}"
    return Filled("analyst", [], {name: 1}, {name: 4})


@form("ratings:own_input")
def _(firm):
    drafts.save(CARD, actor=firm.actor("analyst"), reason=TEXT)
    name = f"value-{firm.share_class().fund_id}"
    return Filled("analyst", ["tenure"], {name: 1}, {name: 4})


@form("admin:funds_fund_change")
def _(firm):
    fund = firm.share_class().fund_id
    return Filled("analyst", [fund], {"category": "money"}, {"category": "equity"})


@form("admin:funds_shareclass_change")
def _(firm):
    return Filled("analyst", [firm.share_class().pk], {"name": "甲"}, {"name": "乙"})


@form("fund.set_category")
def _(firm):
    fund = firm.share_class().fund
    return Filled("analyst", [], {"category": "money"}, {"category": "equity"}, chosen=fund)


@form("fund.set_company")
def _(firm):
    mine, other = (funds.Company.objects.create(name=name).pk for name in "甲乙")
    fund = firm.share_class().fund
    return Filled("analyst", [], {"company": mine}, {"company": other}, chosen=fund)


@form("shareclass.join_fund")
def _(firm):
    return Filled("analyst", [], {"main": BOND}, {"main": SHARES}, chosen=add_fund("000009"))


@form("shareclass.ungroup")
def _(firm):
    return Filled("analyst", chosen=add_fund("000009", fund=BOND))


@form("shareclass.remove")
def _(firm):
    return Filled("analyst", chosen=add_fund("000009"))


def _fact(model, values, mine, rival):
    """The forms that add, change and remove one kind of fact about a fund."""
    name = model._meta.model_name

    def about(firm):
        ids = {"fund": firm.share_class().fund_id, "share_class": firm.share_class().pk}
        return {key: pk for key, pk in ids.items() if hasattr(model, key)}

    def stored(firm):
        return model.objects.create(
            **{f"{key}_id": pk for key, pk in about(firm).items()}, **values
        )

    form(f"admin:funds_{name}_add")(lambda firm: Filled("analyst", [], about(firm) | values))
    form(f"admin:funds_{name}_change")(
        lambda firm: Filled("analyst", [stored(firm).pk], mine, rival)
    )
    form(f"{name}.remove")(lambda firm: Filled("analyst", chosen=stored(firm)))


DAY = {"date": "2025-06-30"}
_fact(funds.Company, {"name": "甲"}, {"name": "乙"}, {"name": "丙"})
_fact(funds.Report, DAY | {"leverage": 1.1}, {"leverage": 1.2}, {"leverage": 1.3})
_fact(funds.Position, DAY | {"holding": "600000", "weight": 0.1}, {"weight": 0.2}, {"weight": 0.3})
_fact(funds.Violation, DAY | {"kind": "violation"}, {"note": "甲"}, {"note": "乙"})
_fact(funds.OutsideGrade, DAY | {"grade": 3, "source": "manager"}, {"grade": 4}, {"grade": 5})


# Methods and runs


def _numbered(version):
    return [version.method_id, version.number]


def _method_file(title):
    return {"file": ("method.yaml", METHOD.replace("Example method", title).encode())}


plain("ratings:run_start", "analyst", {"method": "by-terms", "as_of": "2025-09-30"}, adds=True)
plain("ratings:try_methods", "analyst", {"as_of": "2025-09-30"}, adds=True)
plain("ratings:method_import", "analyst", _method_file("Imported"))


@form("ratings:what_if_start")
def _(firm):
    return Filled(
        "analyst", [], {"version": firm.draft().pk, "baseline": firm.version.pk}, adds=True
    )


@form("ratings:backtest_start")
def _(firm):
    typed = {"version": firm.version.pk, "dates": clock.add_months(clock.today(), -14)}
    return Filled("analyst", [], typed, adds=True)


@form("ratings:version_edit")
def _(firm):
    typed, rival = {"title_en": "Mine"}, {"title_en": "Theirs"}
    return Filled("analyst", _numbered(firm.version), typed, rival, adds=True)


@form("ratings:version_edit_file")
def _(firm):
    typed, rival = _method_file("Mine"), _method_file("Theirs")
    return Filled("analyst", _numbered(firm.version), typed, rival, adds=True)


@form("ratings:version_propose")
@form("ratings:version_discard")
def _(firm):
    return Filled("analyst", _numbered(firm.draft()))


# Grades in force


def _waiting_fall(firm):
    set_manager_grade(firm.share_class(), 4, clock.today() - timedelta(days=1))
    set_manager_grade(firm.share_class(), 2)
    return pending(actions.FALL)[0]


plain("ratings:override_new", "analyst", {"code": BOND, "grade": 3}, rival={"grade": 5})
plain("ratings:adjustment_new", "analyst", {"code": BOND, "points": 1}, rival={"points": 2})
plain("ratings:finding_new", "analyst", {"code": GOLD, "like": "equity"}, rival={"like": "bond"})


@form("ratings:run_submit")
@form("ratings:run_discard")
def _(firm):
    edit_terms({BOND: {"scope_complexity": 3}}, actor=operator(), reason=TEXT)
    return Filled("analyst", [firm.run().pk])


@form("ratings:override_revoke")
def _(firm):
    override = firm.override()
    approve(override.proposal)
    return Filled("analyst", [override.pk])


@form("ratings:adjustment_revoke")
def _(firm):
    fund, expires = firm.share_class().fund, clock.add_months(clock.today(), 6)
    approve(inputs.propose_adjustment(fund, 1, expires=expires, actor=operator(), reason=TEXT))
    return Filled("analyst", [Adjustment.objects.get().pk])


@form("ratings:falls")
def _(firm):
    _waiting_fall(firm)
    return Filled("compliance")


@form("ratings:grade_fall")
def _(firm):
    signoff.reject(_waiting_fall(firm), actor=firm.actor("compliance"), reason=TEXT)
    return Filled("analyst", [BOND])


@form("ratings:review_close")
def _(firm):
    edit_terms({BOND: {"category": "equity"}}, actor=operator(), reason=TEXT)
    return Filled("compliance", [reviews.still_open().latest("pk").pk])


# Investors

BY_MEANS = {"basis": "资产证明", "financial_assets": 6_000_000, "years": 3}


def _answers(risk_class):
    return {f"q_{name}": option for name, option in answers_for(risk_class).items()}


def _of_investor(name, typed, rival=None, *, on_their_page=False, **how):
    def fill(firm):
        page = firm.investor.get_absolute_url() if on_their_page else ""
        return Filled("distributor", [firm.investor.pk], typed, rival, page, **how)

    form(name)(fill)


plain(
    "investors:add",
    "distributor",
    {"ref": "A002", "name": "甲", "kind": "person", "id_number": "E12345678"},
    rival={"name": "乙"},
)
_of_investor("investors:edit", {"id_number": "E12345678"}, {"birth_date": "1949-03-04"})
_of_investor("investors:report_change", {"note": "退休"}, {"note": "患病"})
_of_investor("investors:convert_up", BY_MEANS | {"route": "means"}, {"years": 4})
_of_investor("investors:assess", _answers(3), _answers(2))
_of_investor("investors:set_holding", {"code": BOND, "units": 200}, {"units": 0})
_of_investor(
    "investors:new_match", {"code": BOND, "initiative": "investor"}, on_their_page=True, adds=True
)


@form("investors:convert_down")
def _(firm):
    means = Means(financial_assets=6_000_000, years=3)
    asked = conversions.request_conversion(
        firm.investor, "means", actor=firm.actor("distributor"), basis=TEXT, means=means
    )
    approve(asked.proposal)
    return Filled("distributor", [firm.investor.pk], {"note": "书面告知"})


@form("investors:correct")
def _(firm):
    profiles.edit_investor(firm.investor, {"qualified": True}, actor=firm.actor("distributor"))
    typed = {"status": "qualified", "reason": "误录"}
    return Filled("distributor", [firm.investor.pk], typed, {"reason": "填错了人"})


@form("investors:assessment")
def _(firm):
    done = assessments.assess(firm.investor, answers_for(5), actor=firm.actor("distributor"))
    return Filled("distributor", [done.pk])


@form("investors:match", "confirm")
def _(firm):
    return Filled("distributor", [firm.match().pk], {"recording": "REC-1"}, {"stop": ""})


@form("investors:match", "stop")
def _(firm):
    return Filled("distributor", [firm.match().pk], {"stop": ""})


def _notice(firm, **state):
    approve(firm.override().proposal)
    jobs.run_pending()
    Notice.unscoped.update(**state)
    return Notice.unscoped.get()


def _failed_notice(firm):
    profiles.edit_investor(
        firm.investor, {"email": "a@example.com"}, actor=firm.actor("distributor")
    )
    return _notice(firm, status=Notice.Status.FAILED, mail_due_at=None)


def _follow_up(firm):
    confirm_all(firm.match(), firm.actor("distributor"))
    task = FollowUp.unscoped.get()
    return task, [point["name"] for point in task.points]


@form("investors:notice")
def _(firm):
    return Filled("distributor", [_notice(firm).pk], {"note": "电话"}, {"note": "短信"})


@form("investors:mail_again")
def _(firm):
    _failed_notice(firm)
    return Filled("distributor")


@form("investors:mail_notice_again")
def _(firm):
    return Filled("distributor", [_failed_notice(firm).pk])


@form("investors:follow_up")
def _(firm):
    task, points = _follow_up(firm)
    typed = dict.fromkeys(points, "no") | {"note": "电话回访"}
    return Filled("distributor", [task.pk], typed, dict.fromkeys(points, "yes"), counts_late=True)


@form("investors:follow_up_action")
def _(firm):
    task, points = _follow_up(firm)
    answers = dict.fromkeys(points, False)
    follow_ups.record_follow_up(task, answers, actor=firm.actor("distributor"), note=TEXT)
    return Filled("compliance", [task.pk], {"note": "已核查"}, {"note": "已约谈"})
