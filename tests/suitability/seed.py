"""Fills an installation with a small firm, and prints a token for each role.

It has three funds with grades in force, an investor who holds one, and an override that waits.
"""

import io
import json
from datetime import timedelta

import django
from django.core.management import call_command

from tests.suitability.sites import AS_OF, CODES

ORGANISATION = "示例销售甲"


def command(*arguments):
    output = io.StringIO()
    call_command(*arguments, stdout=output, stderr=io.StringIO())
    return output.getvalue()


def post(role, path, **body):
    """A call in this process, as the user who is named after that role."""
    from rest_framework.test import APIClient

    from accounts.models import User

    client = APIClient(headers={"Host": "127.0.0.1"})
    client.force_authenticate(User.objects.get(username=role))
    response = client.post(f"/api/v1/{path}", body, format="json", secure=True)
    assert response.status_code < 300, response.content
    return response.json()


def main():
    from core import clock, jobs
    from core.actor import Actor
    from ratings.runs.services import request_run
    from tests import markets

    command("init")
    tokens = {}
    for role in ["analyst", "compliance", "distributor", "auditor", "admin"]:
        organisation = ["--org", ORGANISATION] if role == "distributor" else []
        tokens[role] = command("adduser", role, "--role", role, "--token", *organisation).split()[
            -1
        ]
    for code in CODES:
        markets.add_fund(code)
        markets.add_nav(code)
    jobs.run_pending()
    run = post("analyst", "runs/", method="standard-2026", as_of=AS_OF)["id"]
    # Without this, a scheduled run would fall due at midnight, in the middle of some test.
    request_run("standard-2026", clock.today(), actor=Actor.scheduler(), purpose="scheduled")
    jobs.run_pending()
    approval = post("analyst", f"runs/{run}/submit/", reason="首次发布")["approval"]
    post("compliance", f"approvals/{approval}/approve/", reason="同意")
    investor = {"ref": "A001", "name": "示例甲", "kind": "person", "birth_date": "1980-01-01"}
    investor |= {"risk_class": "C3", "assessed_on": clock.today()}
    markets.load_rows("investors", [investor], org=ORGANISATION)
    holding = {"investor": "A001", "code": CODES[0], "units": 100}
    markets.load_rows("holdings", [holding], org=ORGANISATION)
    expires = str(clock.today() + timedelta(days=30))
    post("analyst", "overrides/", code=CODES[0], grade="R4", reason="信用事件", expires=expires)
    jobs.run_pending()
    print(json.dumps(tokens))


if __name__ == "__main__":
    django.setup()
    main()
