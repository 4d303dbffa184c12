"""Restores and upgrades a pinned installation, goes on with its work, and prints what it found."""

import gzip
import io
import json
import sys
from pathlib import Path

import django
import time_machine


def command(*arguments):
    from django.core.management import call_command

    call_command(*arguments, stdout=io.StringIO(), stderr=sys.stderr)


def stored():
    """The rows of every table, read with no model in between."""
    from django.db import connection

    def text(value):
        return bytes(value).hex() if isinstance(value, bytes | memoryview) else str(value)

    tables = {}
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT * FROM {table}")
            names = [column[0] for column in cursor.description]
            rows = [dict(zip(names, map(text, row), strict=True)) for row in cursor.fetchall()]
            tables[table] = {row[names[0]]: row for row in rows}
    return tables


def go_on_working(tokens):
    """Decide what the release left waiting, finish its open sale, and make a new one."""
    import showing

    from core import jobs

    def call(user, address, body=None):
        client, address = showing.api(tokens[user]), f"/api/v1/{address}"
        answer = client.post(address, body, "application/json") if body else client.get(address)
        assert answer.status_code < 300, (address, answer.text)
        return answer.json()

    def complete(match):
        for stage in match["texts"]["stages"]:
            answers = dict.fromkeys(stage.get("questions", ()), True)
            body = {"stage": stage["name"]} | ({"answers": answers} if answers else {})
            state = call("distributor", f"matches/{match['id']}/confirmations/", body)["state"]
        return state

    begun = max(match["id"] for match in call("distributor", "matches/")["results"])
    order = {"investor": "A002", "code": "000003", "initiative": "investor"}
    sales = [call("distributor", f"matches/{begun}/"), call("distributor", "matches/", order)]
    done = {"sales": [complete(match) for match in sales]}
    waiting = call("compliance", "approvals/?status=pending")["results"]
    override = max(one["id"] for one in waiting if "override" in one["kind"])
    call("compliance", f"approvals/{override}/approve/", {"reason": "示例：同意"})
    done["grade"] = call("distributor", "grades/000004/")["grade"]
    jobs.run_pending()
    return done


def main(folder):
    import showing
    from django.db import connection

    pinned = json.loads(gzip.decompress((folder / f"{connection.vendor}.json.gz").read_bytes()))
    with time_machine.travel(pinned["now"]):
        command("restore", folder / f"{connection.vendor}.zip")
        before = stored()
        command("init")
        found = {
            "stored": stored(),
            "api": showing.answers(pinned["api"], pinned["tokens"]["auditor"]),
            "printed": showing.printed(),
        }
        command("verify")
        found["closed_pages"] = [
            address
            for name, addresses in pinned["pages"].items()
            for client in [showing.signed_in(name)]
            for address in addresses
            if client.get(address, follow=True).status_code != 200
        ]
        found["work"] = go_on_working(pinned["tokens"])
    print(json.dumps([pinned | {"stored": before}, found]))


if __name__ == "__main__":
    django.setup()
    main(Path(sys.argv[1]))
