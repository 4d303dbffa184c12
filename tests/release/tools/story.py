"""Half a year of a small invented firm, which leaves a record of every kind.

It is played by the release that is being pinned, so it calls only what that release has.
"""

import io
import tempfile
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
from django.core.files.base import ContentFile
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.test import Client
from django_otp.oath import totp as totp_code

from accounts.models import Token
from accounts.services import tokens, totp, users
from audit import signoff
from audit.models import Proposal
from core import clock, counts, jobs
from core.actor import Actor
from funds.loading import service as loading
from funds.loading.base import Options
from funds.models import ShareClass, Suggestion, Violation
from funds.series import is_trading_day
from funds.services import facts, grouping
from funds.services.terms import edit_terms
from funds.uploads import categories
from funds.uploads import service as uploads
from investors.models import FollowUp, Investor, Notice
from investors.rules.professional import Means
from investors.services import (
    assessments,
    conversions,
    delivery,
    follow_ups,
    holdings,
    matching,
    profiles,
    questionnaires,
    sales,
)
from ratings.catalogue import activation, drafts, versions
from ratings.grades import inputs, overrides, publishing, reading, schedule
from ratings.lab import backtests, trials
from ratings.runs.services import run_now
from suitability.demo import staff
from suitability.demo.branch import ANSWERS

METHOD = "standard-2026"
LAST_DAY = date(2026, 6, 30)
FUNDS = """code,name,fund,category,inception,company,stock_max,benchmark_equity_weight,underlying
000001,示例纯债A,,bond_pure,2024-01-02,示例基金,0,0,
000002,示例纯债C,000001,,,,,,
000003,示例成长混合,,hybrid_equity,2024-01-02,示例基金,95%,80%,
000004,示例货币,,money,2024-01-02,示例基金,0,0,
000005,示例黄金,,gold,2024-01-02,示例资管,,,000300
000006,示例三年持有债券,,bond_pure,2024-01-02,示例资管,0,0,
000007,示例军工分级,,equity_index,2024-01-02,示例资管,95%,95%,
000008,示例军工分级B,,equity_index,2024-01-02,示例资管,95%,95%,
000009,示例短债A,,bond_short,2024-01-02,示例基金,0,0,
000010,示例短债C,,bond_short,2024-01-02,示例基金,0,0,
000011,示例未分类,,,2024-01-02,示例基金,,,
"""
DAILY_SIGMA = {
    "000001": 0.0006,
    "000003": 0.012,
    "000005": 0.008,
    "000006": 0.0006,
    "000007": 0.025,
    "000009": 0.0002,
    "000010": 0.0002,
}


class Story:
    def __init__(self, traveller):
        self.traveller = traveller

    def play(self):
        """Returns the tokens of the users, by name."""
        for day, scene in [
            (date(2026, 1, 5), self.open_the_firm),
            (date(2026, 1, 6), self.publish),
            (date(2026, 1, 20), self.sell),
            (date(2026, 2, 10), self.override),
            (date(2026, 3, 10), self.correct_data),
            (date(2026, 4, 7), self.hold_back_a_rise),
            (date(2026, 5, 12), self.try_methods),
            (LAST_DAY, self.leave_work_open),
        ]:
            self.traveller.move_to(clock.start_of(day) + timedelta(hours=10))
            scene()
        return self.tokens

    def open_the_firm(self):
        call_command("init", stdout=io.StringIO())
        self.people = staff.hire(Actor.operating_system_user())
        self.analyst, self.officer = self.people["analyst"], self.people["compliance"]
        self.second, self.seller = self.people["compliance2"], self.people["distributor"]
        self.tokens = {
            name: tokens.issue(actor.user, actor=actor, name="示例", days=365)
            for name, actor in self.people.items()
        }
        tokens.issue(self.analyst.user, actor=self.analyst, name="示例：已停用")
        tokens.revoke(Token.objects.latest("pk"), actor=self.analyst)
        admin = self.people["admin"]
        left = users.add_user(
            "left", "analyst", actor=admin, password=staff.PASSWORD, reason="示例"
        )
        key = "ab" * 20
        totp.enable(key, str(totp_code(bytes.fromhex(key))), actor=Actor.of(left))
        users.change_user(left, actor=admin, reason="示例：离职", is_active=False)

        self.load("funds", FUNDS)
        self.load_prices(date(2024, 1, 2), date(2025, 12, 31))
        self.load(
            "reports",
            "fund,date,net_assets,stock_position,leverage\n"
            "000001,2025-09-30,8亿,0,1.2\n000003,2025-09-30,12亿,88%,1\n",
        )
        self.load("portfolio", "fund,date,holding,weight\n000003,2025-09-30,600000,8%\n")
        self.load(
            "violations",
            "date,kind,fund,company,note\n2025-06-03,limit_breach,000003,,示例\n"
            "2025-07-01,operational_error,,示例资管,示例：误录\n",
        )
        self.load(
            "grades",
            "code,date,grade,source,publisher\n000009,2025-12-01,R3,manager,\n"
            "000003,2025-12-01,R4,third_party,示例评价\n",
        )
        categories.define("示例类型", "bond_pure", actor=self.analyst, reason="示例")
        fee_class = Suggestion.objects.get(share_class__code="000010")
        grouping.dismiss([fee_class.pk], actor=self.analyst, reason="示例：两只基金")
        jobs.run_pending()

    def publish(self):
        run = run_now(METHOD, date(2025, 12, 31), actor=self.analyst)
        self.approve(publishing.submit(run, actor=self.analyst, reason="示例：首次评定"))

    def sell(self):
        cautious, bold = self.welcome("A001", 2, 1985), self.welcome("A002", 3, 1950)
        self.buy(cautious, "000001", "recommendation")
        self.match(cautious, "000003", "recommendation")
        self.buy(bold, "000007", "investor")
        sales.stop(self.match(bold, "000003", "investor"), actor=self.seller)
        task = FollowUp.seen_by(self.seller).earliest("pk")
        answers = {point["name"]: number > 0 for number, point in enumerate(task.points)}
        follow_ups.record_follow_up(task, answers, actor=self.seller, note="示例：电话回访")
        self.load(
            "investors",
            "ref,name,kind,risk_class,assessed_on\n1001,示例丙,person,C2,2026-01-05\n"
            "1001.0,示例丁,person,C4,2026-01-05\n",
            self.seller,
        )
        self.load("holdings", "investor,code,units,date\n1001,000002,500,2026-01-19\n", self.seller)
        wealthy = self.welcome("A003", 5, 1970)
        means = Means(financial_assets=6_000_000, years=3)
        request = conversions.request_conversion(
            wealthy, "means", actor=self.seller, basis="示例：资产证明", means=means
        )
        self.approve(request.proposal)

    def override(self):
        self.approve(self.propose("000001", 1, date(2026, 12, 31), evidence=True))
        self.approve(self.propose("000002", 1, date(2026, 3, 31)))
        lowering = self.propose("000007", -1, date(2026, 12, 31))
        signoff.approve(lowering, actor=self.officer, reason="示例：同意下调")
        signoff.approve(lowering, actor=self.second, reason="示例：复核同意")
        signoff.reject(self.propose("000004", 1, LAST_DAY), actor=self.officer, reason="示例：不足")
        signoff.withdraw(
            self.propose("000004", 2, LAST_DAY), actor=self.analyst, reason="示例：误填"
        )
        gold = share_class("000005").fund
        self.approve(inputs.propose_finding(gold, "equity", actor=self.analyst, reason="示例"))
        self.approve(
            inputs.propose_adjustment(
                gold, 0.5, expires=date(2026, 12, 31), actor=self.analyst, reason="示例：波动加大"
            )
        )
        notice = Notice.seen_by(self.seller).earliest("pk")
        delivery.acknowledge(notice, actor=self.seller, note="示例：已电话告知")

    def correct_data(self):
        self.load("nav", "code,date,nav\n000003,2025-12-31,1.1111\n", replace=True, reason="示例")
        mistake = Violation.objects.get(kind="operational_error")
        facts.remove_facts([mistake], actor=self.analyst, reason="示例：误录")
        self.load("grades", "code,date,grade,source\n000009,2026-03-09,R2,manager\n")
        holdings.set_holding(
            Investor.seen_by(self.seller).get(ref="1001"), "000002", 0, actor=self.seller
        )
        investor = Investor.seen_by(self.seller).get(ref="A001")
        profiles.edit_investor(investor, {"email": "a001@example.org"}, actor=self.seller)
        assessments.report_change(investor, actor=self.seller, note="示例：退休")
        assessments.confirm_class(self.assess(investor, 3), actor=self.seller)
        jobs.run_pending()

    def hold_back_a_rise(self):
        self.load_prices(date(2026, 1, 1), date(2026, 4, 6))
        change = {"category": "hybrid_equity", "stock_max": 0.95}
        edit_terms(
            {"000010": change}, actor=self.analyst, reason="示例：转型", effective=clock.today()
        )
        schedule.run_if_due()
        jobs.run_pending()
        run = run_now(METHOD, clock.today(), actor=self.analyst)
        proposal = publishing.submit(run, actor=self.analyst, reason="示例：季度评定")
        self.approve(proposal, hold_back=["000010"])

    def try_methods(self):
        self.load_prices(date(2026, 4, 7), date(2026, 5, 11))
        for version in versions.active_versions():
            run_now(version.method_id, date(2026, 5, 11), actor=self.analyst)
        active = versions.active_version(METHOD)
        text = active.text.replace(f"id: {METHOD}", "id: ours")
        ours = drafts.import_text(text, actor=self.analyst, reason="示例：自有方法")
        trials.request_what_if(ours, active, date(2026, 5, 11), actor=self.analyst)
        backtests.request(active, [date(2025, 3, 31)], actor=self.analyst)
        self.approve(activation.propose(ours, actor=self.analyst, reason="示例：启用"))

    def leave_work_open(self):
        self.load_prices(date(2026, 5, 12), date(2026, 6, 29))
        choices = uploads.Choices(columns={"价": "close"})
        for day, keep in (("2026-06-30", "示例映射"), ("2023-12-29", "")):
            file = SimpleUploadedFile("index.csv", f"code,date,价\n000300,{day},1.0\n".encode())
            upload = uploads.receive("index", file, choices, actor=self.analyst)
            if keep:
                uploads.confirm(upload, actor=self.analyst, reason="示例", keep=keep)
        jobs.run_pending()
        self.propose("000004", 1, date(2026, 12, 31))
        begun = self.match(Investor.seen_by(self.seller).get(ref="A001"), "000003", "investor")
        sales.confirm(begun, begun.texts["stages"][0]["name"], actor=self.seller)
        call_command("verify", stdout=io.StringIO(), stderr=io.StringIO())
        for name, password in (("auditor", staff.PASSWORD), ("admin", "mistyped")):
            Client(headers={"Host": "127.0.0.1"}).post(
                "/login/", {"username": name, "password": password}
            )
        counts.counted(counts.counter(firm_size), slow=True)
        jobs.run_pending()

    def load(self, kind, text, actor=None, **options):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"{kind}.csv")
            path.write_text(text, encoding="utf-8")
            source = loading.Source(kind, path)
            loading.load([source], actor=actor or self.analyst, options=Options(**options))

    def load_prices(self, first, last):
        days = np.arange("2024-01-02", LAST_DAY, dtype="datetime64[D]")
        days = days[is_trading_day(days)]

        def walk(code, sigma, column):
            steps = np.random.default_rng(int(code)).normal(0.0002, sigma, len(days))
            return pd.DataFrame(
                {"code": code, "date": days, column: np.cumprod(1 + steps).round(4)}
            )

        nav = pd.concat([walk(code, sigma, "nav") for code, sigma in DAILY_SIGMA.items()])
        nav.loc[(nav["code"] == "000003") & (nav["date"] == "2025-03-03"), "dividend"] = 0.02
        nav.loc[(nav["code"] == "000005") & (nav["date"] == "2024-05-06"), "nav"] = 2.5  # a typo
        income = pd.DataFrame({"code": "000004", "date": days, "income_per_10k": 0.45})
        for kind, rows in (
            ("nav", pd.concat([nav, income])),
            ("index", walk("000300", 0.01, "close")),
        ):
            rows = rows[rows["date"].between(pd.Timestamp(first), pd.Timestamp(last))]
            self.load(kind, rows.to_csv(index=False))

    def approve(self, proposal, **options):
        signoff.approve(proposal, actor=self.officer, reason="示例：同意", options=options)
        assert Proposal.objects.get(pk=proposal.pk).status == "approved"
        jobs.run_pending()

    def propose(self, code, steps, expires, evidence=False):
        one = share_class(code)
        return overrides.propose_override(
            one,
            reading.state_of(one.pk).grade + steps,
            expires=expires,
            actor=self.analyst,
            reason=f"示例：调整 {code}",
            evidence=[ContentFile("示例\n".encode(), name="示例依据.txt")] if evidence else [],
        ).proposal

    def welcome(self, ref, risk_class, born):
        investor = profiles.add_investor(
            actor=self.seller,
            ref=ref,
            name=f"示例投资者{ref}",
            kind="person",
            birth_date=date(born, 4, 12),
            email=f"{ref.lower()}@example.com",
            id_number=f"EXAMPLE{ref}",
        )
        self.assess(investor, risk_class)
        return Investor.seen_by(self.seller).get(pk=investor.pk)

    def assess(self, investor, risk_class):
        questions = [question.id for question in questionnaires.current("person").form.questions]
        answers = dict(zip(questions, ANSWERS[risk_class], strict=True))
        return assessments.assess(investor, answers, actor=self.seller, staff="示例测评岗")

    def match(self, investor, code, initiative):
        order = matching.Order(investor.ref, code, initiative, staff="示例销售岗")
        return matching.match(order, actor=self.seller)

    def buy(self, investor, code, initiative):
        match = self.match(investor, code, initiative)
        for text in match.texts["stages"]:
            answers = dict.fromkeys(text.get("questions", ()), True)
            match = sales.confirm(match, text["name"], actor=self.seller, answers=answers)
        assert sales.state_of(match) == "completed"
        holdings.set_holding(investor, code, 1000, actor=self.seller)


def share_class(code):
    return ShareClass.objects.get(code=code)


def firm_size():
    return ShareClass.objects.count()


def afternoon_of_the_last_day():
    return datetime.combine(LAST_DAY, datetime.min.time(), clock.BUSINESS_ZONE) + timedelta(
        hours=15
    )
