"""No container is run here: the file's own commands are, against real PostgreSQL and Redis."""

import re
import secrets
import subprocess
import sys

import pytest
import yaml

from tests import needs
from tests.suitability.conftest import new_site
from tests.suitability.sites import CODES, free_port, wait_for

COMPOSE = (needs.ROOT / "docker-compose.yml").read_text()
OPTIONAL = r"\$\{(?:DATABASE_URL|REDIS_URL|SUITABILITY_PROXY):-(.*)}"
WITH_DEFAULTS = re.sub(OPTIONAL, r'"\1"', COMPOSE)
SERVICES = yaml.safe_load(WITH_DEFAULTS)["services"]
PROGRAMS = {"suitability": [sys.executable, "manage.py"], "python": [sys.executable]}


def test_each_secret_must_be_given_and_has_no_default():
    assert re.findall(r"\$\{\w+(?!\w|:\?)", WITH_DEFAULTS) == []
    for service in SERVICES.values():
        for name, value in service["environment"].items():
            if re.search("PASSWORD|SECRET|AUTH|DATABASE_URL|REDIS_URL", name):
                assert "${" in value


def test_no_setting_in_the_env_file_is_overridden_but_the_volumes_place():
    given = yaml.safe_load(COMPOSE)["services"]["web"]["environment"]
    fixed = [name for name, value in given.items() if not value.startswith(f"${{{name}:")]
    assert fixed == ["SUITABILITY_HOME"]


@pytest.mark.parametrize("file", [".gitignore", ".dockerignore"])
def test_backups_go_into_no_commit_and_no_image(file):
    ignored = {line.strip("/") for line in (needs.ROOT / file).read_text().splitlines()}
    assert {"backups", "suitability-*.zip"} <= ignored


def test_each_service_that_stays_up_has_a_health_check_and_only_the_web_has_a_port():
    checked = {name for name, service in SERVICES.items() if "healthcheck" in service}
    assert checked == {"web", "worker", "beat", "postgres", "redis"}
    ports = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert ports == ["127.0.0.1:8000:8000"]


def test_the_image_does_not_run_as_root():
    assert re.findall(r"^USER (\w+)", (needs.ROOT / "Dockerfile").read_text(), re.M) == [
        "suitability"
    ]


@pytest.fixture
def stack(tmp_path):
    """A site with the file's environment, and a function that fits its commands to this machine."""
    needs.program("redis-server")
    given = {name: secrets.token_hex(32) for name in re.findall(r"\$\{(\w+)", COMPOSE)}
    given["SUITABILITY_URL"] = "https://suitability.example.com"
    local = {
        "8000": free_port(),
        "6379": free_port(),
        "0.0.0.0": "127.0.0.1",
        "@redis": "@127.0.0.1",
    }

    def fit(text):
        text = re.sub("|".join(map(re.escape, local)), lambda m: str(local[m[0]]), str(text))
        return re.sub(r"\$\{(\w+)[^}]*}", lambda m: given[m[1]], text)

    with new_site(tmp_path, needs.postgres()) as site:
        kept = {name: site.env[name] for name in ["DATABASE_URL", "SUITABILITY_HOME"]}
        for service in ["redis", "web"]:
            site.env |= {name: fit(v) for name, v in SERVICES[service]["environment"].items()}
        site.env |= kept
        site.address = f"http://127.0.0.1:{local['8000']}"
        yield site, lambda words: [*PROGRAMS.get(words[0], [fit(words[0])]), *map(fit, words[1:])]


def test_the_services_start_pass_their_health_checks_rate_funds_and_stop_cleanly(stack):
    site, command = stack

    def healthy(name):
        form, *words = SERVICES[name]["healthcheck"]["test"]
        words = command(words if form == "CMD" else ["sh", "-c", *words])
        return not subprocess.run(
            words, env=site.env, cwd=needs.ROOT, capture_output=True
        ).returncode

    site.spawn(
        [*command(SERVICES["redis"]["command"]), "--bind", "127.0.0.1", "--dir", site.folder]
    )
    wait_for(lambda: healthy("redis"))
    assert site.spawn(command(SERVICES["init"]["command"])).wait() == 0
    assert not healthy("beat")
    site.seed()

    running = {
        name: site.spawn(command(SERVICES[name]["command"])) for name in ["web", "worker", "beat"]
    }
    for name in running:
        wait_for(lambda name=name: healthy(name))
    run = site.request_run()
    site.wait_for_run(run)

    assert site.results(run) == len(CODES)
    assert [process.stop() for process in running.values()] == [0, 0, 0]
    assert not healthy("worker")
