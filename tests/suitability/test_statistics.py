from benchmarks.market import write_funds
from tests import needs
from tests.suitability.conftest import new_site

ESTIMATE = "SELECT reltuples FROM pg_class WHERE relname = 'funds_fund'"


def test_postgresql_knows_the_size_of_a_large_load_at_once(tmp_path):
    write_funds(tmp_path / "funds.csv", 2000)
    with new_site(tmp_path, needs.postgres()) as site:
        site.run("init")
        site.run("load", "funds", tmp_path / "funds.csv")
        assert site.value(ESTIMATE) == 2000
