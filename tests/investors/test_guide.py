"""Runs the calls in docs/distributors.md as printed, against a live server."""

import json
import os
import re
import shutil
import subprocess

import pytest

from accounts.services import tokens
from tests.investors.helpers import graded_fund
from tests.needs import ROOT
from tests.tampering import faults

CALL = re.compile(r"```sh\n(.*?)```\n(?:\n```json\n(.*?)```)?", re.S)


def holds(answer, printed):
    """The guide prints only the fields that matter."""
    if isinstance(printed, dict):
        return all(key in answer and holds(answer[key], part) for key, part in printed.items())
    if isinstance(printed, list):
        return len(answer) == len(printed) and all(map(holds, answer, printed))
    return answer == printed


def test_each_call_in_the_guide_answers_as_printed(live_server, distributor):
    if not all(map(shutil.which, ["bash", "curl", "jq"])):
        pytest.skip("the guide's calls need bash, curl and jq")
    graded_fund("000001", 2)
    graded_fund("000002", 4, category="equity")
    token = tokens.issue(distributor.user, actor=distributor, name="guide")
    calls = CALL.findall((ROOT / "docs" / "distributors.md").read_text())
    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", "\necho ---\n".join(call for call, _ in calls)],
        env={"PATH": os.environ["PATH"], "SERVER": live_server.url, "TOKEN": token},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert len(calls) > 10
    for (call, printed), output in zip(calls, done.stdout.split("---\n"), strict=True):
        assert not printed or holds(json.loads(output), json.loads(printed)), (call, output)
    assert faults() == []
