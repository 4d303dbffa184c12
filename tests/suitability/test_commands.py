import re
import stat

import pytest

from ratings.methods import bundled
from suitability import __version__
from tests.suitability.sites import Site


@pytest.fixture
def bare(tmp_path):
    """For what needs no database, or makes no difference between the two kinds."""
    return Site(tmp_path)


def test_several_inits_at_once_install_each_thing_once_and_one_more_changes_nothing(empty_site):
    inits = [empty_site.start("init") for _ in range(2)]
    assert [process.wait() for process in inits] == [0, 0]
    assert empty_site.value("SELECT count(*) FROM ratings_methodversion") == len(bundled())
    events = empty_site.value("SELECT count(*) FROM audit_event")
    key = empty_site.home / "secret-key"
    first_key = key.read_text()

    empty_site.run("init")

    assert empty_site.value("SELECT count(*) FROM audit_event") == events
    assert (key.read_text(), stat.S_IMODE(key.stat().st_mode)) == (first_key, 0o600)


def test_the_bare_command_lists_the_products_commands(bare):
    listed = re.findall(r"^  (\w+) +\w", bare.run(), re.MULTILINE)
    assert {"init", "serve", "load", "rate", "explain", "export", "adduser", "verify"} <= {*listed}
    assert "makemigrations" not in listed


def test_the_version_is_the_products_not_djangos(bare):
    assert bare.run("--version") == f"suitability {__version__}\n"


def test_a_mistyped_command_gets_a_suggestion(bare):
    assert "Did you mean serve?" in bare.refusal("serv")


def test_serving_before_init_says_what_to_do(bare):
    assert "suitability init" in bare.refusal("serve", "--port", 0)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SUITABILITY_HOME", __file__),
        ("SUITABILITY_HOME", f"{__file__}/below"),
        ("DATABASE_URL", "mysql://user:hidden@127.0.0.1/name"),
        ("DATABASE_URL", "postgres://user:hid/den@127.0.0.1/name"),
        ("DATABASE_URL", "postgres://user:hidden@127.0.0.1"),
        ("DATABASE_URL", "postgres://user:hidden@127.0.0.1:first,127.0.0.1:2/name"),
        ("DATABASE_URL", "postgres://user:hid,de/n@127.0.0.1/name"),
        ("REDIS_URL", "127.0.0.1:6379"),
        ("REDIS_URL", "redis://:hidden@127.0.0.1/jobs"),
        ("SUITABILITY_URL", "suitability.example.com"),
        ("SUITABILITY_URL", "https://example.com/suitability"),
        ("SUITABILITY_SMTP_URL", "mail.example.com"),
        ("SUITABILITY_TICK_SECONDS", "often"),
        ("SUITABILITY_LOG_LEVEL", "loud"),
    ],
)
def test_a_setting_that_cannot_be_used_is_refused_by_name_without_its_password(bare, name, value):
    message = bare.refusal("init", **{name: value})
    assert name in message
    assert "hid" not in message.replace(__file__, "")


def test_a_database_that_does_not_answer_is_a_refusal(bare, dead_port):
    url = f"postgres://user@127.0.0.1:{dead_port}/name"
    assert "The database failed" in bare.refusal("init", DATABASE_URL=url)


def test_a_damaged_database_is_a_refusal(bare):
    bare.home.mkdir()
    (bare.home / "suitability.sqlite3").write_text("this is no database " * 100)
    assert "not a database" in bare.refusal("init")


def test_an_smtp_url_gives_the_server_its_encryption_and_its_login(bare):
    names = ["BACKEND", "HOST", "PORT", "USE_TLS", "HOST_USER", "HOST_PASSWORD"]
    code = f"import suitability.settings as s; print(*(vars(s)['EMAIL_' + n] for n in {names}))"
    url = "smtp+tls://grades%40example.com:p%2Fw@mail.example.com"
    assert bare.python("-c", code, SUITABILITY_SMTP_URL=url).stdout.split() == [
        "django.core.mail.backends.smtp.EmailBackend",
        *("mail.example.com", "587", "True", "grades@example.com", "p/w"),
    ]
