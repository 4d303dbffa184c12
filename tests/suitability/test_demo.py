"""The demo's story and its folder. The wheel check starts the command itself."""

import os
from datetime import timedelta

import pandas as pd
import pytest
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.utils import timezone

from accounts.models import User
from accounts.roles import Role
from audit.models import Event, Proposal
from core import clock
from core.actor import Actor
from core.errors import Refusal
from core.models import Job
from funds.models import Load, ShareClass
from investors.models import Holding, Match, Notice
from ratings.catalogue import versions
from ratings.models import GradeRecord
from suitability.demo import folder, staff, story
from suitability.demo.desk import Desk
from tests.tampering import faults


@pytest.mark.django_db(transaction=True)
def test_the_demo_is_a_year_of_work_that_verifies():
    story.play(lambda: versions.install_bundled(actor=Actor.scheduler()), lambda *progress: None)

    assert faults() == []
    assert not Job.objects.exclude(status="done").exists()
    assert set(User.objects.values_list("role", flat=True)) == set(Role.values)
    (hashed,) = set(User.objects.values_list("password", flat=True))
    assert PBKDF2PasswordHasher().verify(staff.PASSWORD, hashed)
    assert versions.official_method_id() == "mainstream-2026"
    assert not ShareClass.objects.exclude(name__startswith="示例").exists()
    a_year_ago = timezone.now() - timedelta(365)
    assert GradeRecord.objects.in_force(on=a_year_ago).count() > 200
    assert clock.today() - clock.business_date(Event.objects.latest("pk").at) == timedelta(1)
    assert Proposal.objects.filter(status="pending").values("kind").distinct().count() == 4
    assert set(Match.unscoped.values_list("outcome", flat=True)) == {
        "allowed",
        "confirm",
        "refused",
    }
    assert Holding.unscoped.values("organisation").distinct().count() == 2
    assert Notice.unscoped.filter(acknowledged_at=None).exists()


def test_the_demo_uses_none_of_a_real_firms_data_or_services(tmp_path, monkeypatch):
    real = {"DATABASE_URL": "postgres:///real", "SUITABILITY_URL": "https://example.com"}
    monkeypatch.setattr(os, "environ", {"SUITABILITY_HOME": str(tmp_path), **real})
    folder.enter()
    assert os.environ["SUITABILITY_HOME"] == str(tmp_path / "demo")
    assert real.keys().isdisjoint(os.environ)


def test_the_demo_takes_over_no_folder_that_it_did_not_make(tmp_path, monkeypatch):
    (tmp_path / "demo").mkdir()
    (tmp_path / "demo" / "suitability.sqlite3").write_text("someone's data")
    monkeypatch.setattr(os, "environ", {"SUITABILITY_HOME": str(tmp_path)})
    with pytest.raises(Refusal, match="not the demo's"):
        folder.enter()


def test_the_demo_has_nothing_to_load_after_a_weekend(analyst, compliance):
    tomorrows_nav = pd.DataFrame({"date": [clock.today() + timedelta(1)]})
    Desk({"nav": tomorrows_nav}, {"analyst": analyst, "compliance": compliance}).load_news()
    assert not Load.objects.exists()
