import os

import pytest
from django.core.cache import caches
from django.test import Client
from django.utils import translation
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings
from rest_framework.test import APIClient

from core.actor import Actor
from tests.people import make_user

pytest_plugins = ["tests.browser", "tests.made_rows", "tests.tampering"]

hypothesis_settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
hypothesis_settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_a_skip_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_a_skip_in_ci((yield))


def _fail_a_skip_in_ci(report):
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"CI allows no skip: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def _english():
    """A request leaves its language active; the next test must not inherit it."""
    with translation.override("en"):
        yield


@pytest.fixture
def analyst(db):
    return Actor.of(make_user("analyst"))


@pytest.fixture
def compliance(db):
    return Actor.of(make_user("compliance"))


@pytest.fixture
def second_compliance(db):
    return Actor.of(make_user("compliance", "compliance2"))


@pytest.fixture
def auditor(db):
    return Actor.of(make_user("auditor"))


@pytest.fixture
def administrator(db):
    return Actor.of(make_user("admin"))


@pytest.fixture
def distributor(db):
    return Actor.of(make_user("distributor", organisation="示例销售甲"))


@pytest.fixture
def other_distributor(db):
    return Actor.of(make_user("distributor", "distributor2", organisation="示例销售乙"))


@pytest.fixture
def pages():
    """`pages(actor)` is a client signed in as that actor."""

    def client_for(actor):
        client = Client()
        client.force_login(actor.user)
        return client

    return client_for


@pytest.fixture
def api():
    """`api(actor)` is a JSON client acting as that actor."""

    def client_for(actor):
        client = APIClient()
        client.default_format = "json"
        client.force_authenticate(actor.user)
        return client

    return client_for


@pytest.fixture(autouse=True)
def _nothing_remembered():
    for cache in caches.all():
        cache.clear()
