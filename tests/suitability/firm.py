"""A small firm for tests that go through every form or export. A module builds it once.

Its names and reasons hold text that would start a row, and a formula, in a careless CSV file.
"""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction

from accounts.services import users
from core import clock, jobs
from core.actor import Actor
from funds.models import ShareClass
from funds.uploads import service as uploads
from investors.models import Investor
from investors.services import holdings
from ratings.catalogue import drafts, versions
from ratings.grades import overrides, publishing
from ratings.runs.services import run_now
from tests import markets
from tests.investors.helpers import add_investor, match
from tests.people import make_user
from tests.ratings.grades.conftest import METHOD
from tests.ratings.grades.helpers import approve

TEXT = "b\r=1+1"
ROLES = ["analyst", "compliance", "distributor", "auditor", "admin"]
BOND, SHARES, GOLD = "000001", "000003", "000005"  # R2, R5 and R3


class Firm:
    """Each role has two users, such as `analyst` and `analyst2`. Records are read afresh."""

    def build(self):
        for role in ROLES:
            for name in (role, f"{role}2"):
                make_user(role, name, organisation="示例销售甲" if role == "distributor" else None)
        operator = markets.operator()
        versions.activate(versions.add("by-terms", METHOD, actor=operator), actor=operator)
        usual = {"company": f"示例{TEXT}", "inception": date(2015, 1, 5)}
        funds = [
            {"code": code, "name": f"示例{code}{TEXT}", "category": kind, "scope_complexity": grade}
            for code, kind, grade in [
                (BOND, "bond_pure", 2),
                (SHARES, "equity", 5),
                (GOLD, "gold", 3),
            ]
        ]
        nav = markets.nav_rows(BOND, days=600, end=clock.today())
        markets.load_files(("funds", [usual | fund for fund in funds]), ("nav", nav))
        approve(publishing.submit(self.run(), actor=self.actor("analyst"), reason=TEXT))
        seller = self.actor("distributor")
        investor = add_investor(seller, risk_class=3, name=TEXT, birth_date=date(1950, 3, 4))
        holdings.set_holding(investor, BOND, 100, actor=seller)
        jobs.run_pending()

    def actor(self, name):
        return Actor.of(users.find(name))

    def share_class(self, code=BOND):
        return ShareClass.objects.get(code=code)

    @property
    def investor(self):
        return Investor.seen_by(self.actor("distributor")).get(ref="A001")

    @property
    def version(self):
        return versions.active_version("by-terms")

    def run(self):
        return run_now("by-terms", clock.today(), actor=self.actor("analyst"))

    def draft(self):
        text = METHOD.replace("Example method", "Another")
        return drafts.save(text, based_on=self.version, actor=self.actor("analyst"), reason=TEXT)

    def override(self, grade=4):
        return overrides.propose_override(
            self.share_class(),
            grade,
            expires=clock.add_months(clock.today(), 6),
            actor=self.actor("analyst"),
            reason=TEXT,
        )

    def upload(self):
        file = SimpleUploadedFile("index.csv", "code,date,价\n000300,2025-09-30,1.0\n".encode())
        choices = uploads.Choices(columns={"价": "close"})
        upload = uploads.receive("index", file, choices, actor=self.actor("analyst"))
        jobs.run_pending()
        upload.refresh_from_db()
        return upload

    def match(self, code=SHARES):
        return match(self.actor("distributor"), code)


@pytest.fixture(scope="module")
def _built_firm(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        Firm().build()
        yield
        transaction.set_rollback(True)


@pytest.fixture
def firm(_built_firm, db):
    """What a test changes is rolled back, so it cannot be one that commits."""
    return Firm()
