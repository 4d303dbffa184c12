"""How our sessions reach PostgreSQL."""

from urllib.parse import urlsplit

import pytest

from suitability.settings.postgresql import with_several_hosts
from tests import needs
from tests.suitability.sites import Site

ASK = """
from django.db import connection
with connection.cursor() as cursor:
    wanted = "name ~ '^tcp_(user|.*idle)'"
    cursor.execute(f"SELECT setting FROM pg_settings WHERE {wanted} ORDER BY name")
    print(*(value for (value,) in cursor.fetchall()))
"""


def test_a_session_fails_over_to_the_second_host_and_is_watched_there(tmp_path, dead_port):
    server = urlsplit(needs.postgres())
    login, at, host = server.netloc.rpartition("@")
    both = server._replace(netloc=f"{login}{at}127.0.0.1:{dead_port},{host}").geturl()
    assert Site(tmp_path, both).run("shell", "-v", 0, "-c", ASK).split() == ["30", "60000"]


def test_several_hosts_keep_their_login_and_options_and_seek_the_primary():
    found = with_several_hosts("postgres://u:p%2C@one:5433,[::1]/name?sslmode=require")
    assert [found[key] for key in ("USER", "PASSWORD", "HOST", "PORT", "NAME")] == [
        *("u", "p,", "one,::1", "5433,", "name")
    ]
    assert found["OPTIONS"] == {"target_session_attrs": "read-write", "sslmode": "require"}


@pytest.mark.parametrize("url", ["postgres://u:a,b@one/name", "postgres://one/name?options=a,b"])
def test_a_comma_elsewhere_names_no_second_host(url):
    assert with_several_hosts(url) is None
