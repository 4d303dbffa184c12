"""A small firm with every kind of record, in which all that people typed is Chinese or digits."""

from datetime import timedelta

from django.core.files.base import ContentFile

from accounts.services import tokens, users
from audit import signoff
from audit.verification import on_request
from core import clock, jobs
from core.actor import Actor, Channel
from core.models import Job
from funds.models import ShareClass
from funds.services.terms import edit_terms
from funds.uploads import categories, mappings
from funds.uploads import service as uploads
from investors.rules.professional import Means
from investors.services import assessments, conversions, holdings, profiles
from ratings import methods
from ratings.catalogue import activation, drafts, versions
from ratings.grades import inputs, overrides, publishing
from ratings.lab import backtests, trials
from ratings.runs import services as runs
from suitability.demo.branch import Branch
from tests.investors.helpers import add_investor, answers_for, confirm_all, match
from tests.markets import load_rows, nav_rows
from tests.people import PASSWORD

WHY = "示例理由"
PEOPLE = {
    "officer": ("合规甲", "compliance"),
    "analyst": ("分析员", "analyst"),
    "seller": ("销售员", "distributor"),
    "auditor": ("审计员", "auditor"),
    "admin": ("管理员", "admin"),
    "second": ("合规乙", "compliance"),
}
FUNDS = """
    code,name,fund,company,category,inception,stock_max,qdii,scope_complexity,valuation_complexity
    000001,示例纯债A,000001,示例公司,bond_pure,2015-01-05,0,0,1,1
    000002,示例纯债C,000001,,,,,,,
    000003,示例指数分级,000003,示例公司,equity_index,2015-01-05,0.95,0,,
    000004,示例一年持有混合,000004,示例公司,hybrid_flexible,2015-01-05,0.95,1,2,3
    000005,示例一年持有混合C,000005,示例公司,hybrid_flexible,2015-01-05,0.95,1,2,3
    000006,示例待定,000006,示例公司,,2015-01-05,,,,
    150001,示例指数分级B,150001,示例公司,equity_index,2015-01-05,0.95,0,1,1
"""
BAD_FILES = [
    ("nav", "日期,单位净值\n2024-01-04,1.5"),
    ("nav", "代码,日期,单位净值\n999998,2024-01-04,1.5"),
    ("nav", "代码,日期,单位净值\n000001,01/02/2024,1.5"),
    ("nav", "代码,日期,单位净值\n000001,2024-01-04,-1\n000001,某日,1\n,2024-01-05,某数"),
    ("nav", "代码,哪天,多少\n000001,2024-01-04,1.5"),
    ("funds", "代码,名称,基金类型,股票仓位上限\n000007,示例新基金,某类,95"),
    ("funds", "代码,名称,基金类型\n000001,示例纯债A,股票型"),
    ("reports", "代码,报告期,股票仓位,基金规模\n000001,2024-06-30,85,3.5"),
    ("grades", "代码,风险等级\n000001,R2"),
    ("violations", "日期,类型\n2024-01-04,某类"),
]
OWN_INPUTS = """inputs:
  x1: {title: 暂停赎回, type: flag}
  x2: {title: 风控水平, type: choice, of: company, choices: [完善, 薄弱]}
"""


class Firm:
    def __init__(self):
        self.today = clock.today()
        self.people = []
        for attribute, (name, role) in PEOPLE.items():
            organisation = "示例销售" if role == "distributor" else None
            user = users.add_user(
                name, role, actor=Actor.scheduler(), organisation=organisation, password=PASSWORD
            )
            setattr(self, attribute, Actor.of(user))
            self.people.append(user)
        self.by = {"actor": self.analyst, "reason": WHY}
        for step in (self.data, self.files, self.grades, self.sales, self.changes, self.lab):
            step()
            jobs.run_pending()
        self.housekeeping()

    def day(self, days):
        return self.today + timedelta(days)

    def load(self, kind, rows, **options):
        load_rows(kind, rows, actor=self.analyst, **options)

    def approve(self, proposal):
        for officer in (self.officer, self.second)[: proposal.approvals_needed]:
            signoff.approve(proposal, actor=officer, reason=WHY)

    def data(self):
        versions.install_bundled(actor=Actor.scheduler())
        self.load("funds", FUNDS)
        codes = ["000001", "000003", "000004"]
        self.navs = [row for code in codes for row in nav_rows(code, days=520, end=self.today)]
        self.navs[-9]["nav"] *= 3
        self.load("nav", self.navs)
        self.load("nav", [self.navs[5] | {"nav": 1.0123}], replace=True)
        closes = nav_rows("000300", end=self.today)
        self.load("index", [{"close": 1000 * row.pop("nav")} | row for row in closes])
        period = {"fund": "000004", "date": f"{self.today.year - 1}-06-30"}
        self.load("reports", [period | {"net_assets": 2e8, "stock_position": 0.99}])
        self.load("portfolio", [period | {"holding": "600000", "weight": 0.05, "kind": "stock"}])
        self.load("violations", [period | {"kind": "limit_breach", "note": WHY}])
        grade = {"code": "000004", "date": self.day(-30), "grade": "R4", "source": "third_party"}
        self.load("grades", [grade | {"publisher": "示例评级"}])

    def files(self):
        contradiction = ("nav", f"代码,日期,单位净值\n000001,{self.navs[7]['date']},1.0456")
        for kind, text in [*BAD_FILES, contradiction]:
            self.upload(kind, text, self.analyst)
        self.upload("investors", "编号,姓名,类型,风险等级\n7,示例,某类,C9", self.seller)
        self.upload("holdings", "投资者,代码,份额\n404,000001,5", self.seller)
        good = self.upload("funds", "代码,名称,基金类型\n000008,示例混合,混合型", self.analyst)
        uploads.confirm(good, **self.by)
        mappings.keep("nav", "示例映射", {"哪天": "date", "多少": "nav"}, actor=self.analyst)
        categories.define("固收加", "bond_secondary", **self.by)

    def upload(self, kind, text, actor):
        file = ContentFile(text.encode(), "示例.csv")
        return uploads.receive(kind, file, uploads.Choices(), actor=actor)

    def grades(self):
        for version in versions.active_versions():
            runs.run_now(version.method_id, self.today, actor=self.analyst)
        runs.discard(self.run(), **self.by)
        self.approve(publishing.submit(self.run(), **self.by))

    def run(self):
        return runs.run_now(methods.DEFAULT, self.today, actor=self.analyst)

    def sales(self):
        seller = self.seller
        cautious = add_investor(seller, "1", 2, birth_date=self.day(-76 * 366))
        confirm_all(match(seller, "000001", ref="1"), seller)
        confirm_all(match(seller, "000003", ref="1"), seller)
        match(seller, "000003", "recommendation", ref="1")
        match(seller, "000004", ref="1")
        holdings.set_holding(cautious, "000001", 1000, actor=seller)
        holdings.set_holding(cautious, "000003", 1000, actor=seller)
        Branch(seller, "").clear_the_desk()
        holdings.set_holding(cautious, "000003", 0, actor=seller)
        confirm_all(match(seller, "000003", ref="1"), seller)
        rich = add_investor(seller, "2", 5, birth_date=self.day(-40 * 366))
        profiles.edit_investor(rich, {"name": "示例改名"}, actor=seller, reason=WHY)
        means = Means(financial_assets=3_600_000, years=3)
        request = conversions.request_conversion(
            rich, "application", actor=seller, basis=WHY, means=means, explanation=WHY, warned=True
        )
        self.approve(request.proposal)
        changing = add_investor(seller, "3", 2, birth_date=self.day(-40 * 366))
        assessments.report_change(changing, actor=seller, note=WHY)
        assessments.assess(changing, answers_for(4), actor=seller)
        carried = {"ref": "4", "name": "示例机构", "kind": "organisation", "risk_class": "C3"}
        load_rows("investors", [carried | {"assessed_on": self.today}], actor=seller)
        load_rows("holdings", [{"investor": "4", "code": "000001", "units": 5}], actor=seller)

    def changes(self):
        bond, index, mixed = (ShareClass.objects.get(code=f"00000{n}") for n in (1, 3, 4))
        evidence = [ContentFile(WHY.encode(), "示例.txt")]
        period = {"expires": self.day(90), **self.by}
        raised = overrides.propose_override(bond, 4, evidence=evidence, **period)
        self.approve(raised.proposal)
        raised.refresh_from_db()
        overrides.propose_revocation(raised, **self.by)
        lowered = overrides.propose_override(index, 1, **period)
        signoff.reject(lowered.proposal, actor=self.officer, reason=WHY)
        self.approve(inputs.propose_adjustment(mixed.fund, 0.5, **period))
        self.approve(inputs.propose_adjustment(bond.fund, 0.5, **period))
        inputs.propose_unadjustment(inputs.adjustments().filter(fund=bond.fund).get(), **self.by)
        self.approve(inputs.propose_finding(mixed.fund, "bond", **self.by))
        terms = {"category": "hybrid_equity", "closed_end": True, "stock_min": 0.6}
        edit_terms({mixed.code: terms}, effective=self.today, **self.by)
        for day, grade in ((-2, "R5"), (-1, "R3")):
            given = {"code": "000005", "date": self.day(day), "grade": grade, "source": "manager"}
            self.load("grades", [given])
        edit_terms({index.code: {"scope_complexity": 1, "valuation_complexity": 1}}, **self.by)
        jobs.run_pending()
        publishing.submit(self.run(), **self.by)

    def lab(self):
        active = versions.active_version(methods.DEFAULT)
        stricter = active.text.replace('{stock_max: "> 30%"}', '{stock_max: ">= 0%"}')
        draft = drafts.save(stricter, based_on=active, **self.by)
        trials.request_what_if(draft, active, self.today, actor=self.analyst)
        backtests.request(active, [self.day(-400)], actor=self.analyst)
        activation.propose(draft, **self.by)
        other = versions.active_version("harvest")
        drafts.save(f"{other.text}\n{OWN_INPUTS}", based_on=other, **self.by)
        self.load("inputs", [{"fund": "000001", "date": self.today, "x1": "是", "x2": "完善"}])

    def housekeeping(self):
        office = Actor.of(self.admin.user, Channel.ADMIN)
        users.add_user("合规丙", "compliance", actor=office, password=PASSWORD)
        for actor in (self.analyst, self.officer):
            tokens.issue(actor.user, actor=actor, name="示例令牌")
        on_request.ask("", actor=self.auditor)
        jobs.run_pending()
        Job.objects.filter(kind=on_request.KIND).update(status="failed", error="示例故障")
