import pytest
from django.db import connection, transaction

from core.database import lend_moment, one_moment
from ratings import engine
from ratings.catalogue import versions
from ratings.runs import nav_parts, services, snapshot
from tests.markets import AS_OF, load_market


@pytest.mark.parametrize("market", ["invented", "market-2018"])
def test_parts_give_exactly_the_records_of_the_whole_market_at_once(market, monkeypatch):
    load_market(market)
    monkeypatch.setattr(nav_parts, "PART", 97)
    for version in versions.active_versions():
        whole = snapshot.build(version.method, AS_OF[market])
        assert len(whole.nav.codes) > nav_parts.PART
        at_once = engine.rate(version.method, whole, AS_OF[market])
        assert services.compute(version, AS_OF[market]).records == at_once


@pytest.mark.django_db(transaction=True)
def test_only_a_moment_that_others_can_see_whole_is_lent():
    assert lend_moment() is None
    with transaction.atomic(), one_moment():  # it may have written, and reads later commits
        assert lend_moment() is None
    with one_moment():
        assert bool(lend_moment()) == (connection.vendor == "postgresql")
