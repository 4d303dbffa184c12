"""schemathesis against our own schema, on a server of the test's own.

For a longer search, set SUITABILITY_TEST_FUZZING to options such as `--phases=coverage --seed=2`.
"""

import json
import os

from drf_spectacular.generators import SchemaGenerator

from accounts.roles import ABILITIES

CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]


def tokens_by_call(site):
    generator = SchemaGenerator()
    generator._initialise_endpoints()
    tokens = {}
    for path, _, method, view in generator._get_paths_and_endpoints():
        needed = view.ability if method == "GET" else getattr(view, "write_ability", view.ability)
        role = next(role for role in site.tokens if needed in ABILITIES[role])
        tokens[f"{method} {path}"] = site.tokens[role]
    return tokens


def test_no_call_fails_with_a_5xx_or_answers_outside_its_schema(site):
    site.serve(SUITABILITY_LOG_LEVEL="WARNING")
    done = site.python(
        *("-m", "schemathesis.cli", "run", f"{site.address}/api/v1/schema/"),
        *("--checks", ",".join(CHECKS), "--phases=fuzzing", "--max-examples=10", "--seed=1"),
        *("--generation-database=none", "--generation-with-security-parameters=false"),
        *("--suppress-health-check=all", "--no-shrink", "--max-redirects=0", "--no-color"),
        *os.environ.get("SUITABILITY_TEST_FUZZING", "").split(),
        SCHEMATHESIS_HOOKS="tests.suitability.fuzzing",
        FUZZING_TOKENS=json.dumps(tokens_by_call(site)),
        no_proxy="127.0.0.1",
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert site.value("SELECT count(*) FROM investors_match") > 0, "no call got through"
