"""What an installation shows: the same code asks the pinned release and today's."""

import csv
import io
import re
from collections import Counter
from html import unescape
from urllib.parse import urljoin, urlsplit

from django.core.management import call_command
from django.test import Client
from django.urls import Resolver404, resolve

from accounts.models import User

HOST = {"Host": "127.0.0.1"}
KINDS = ["funds", "index", "nav", "reports", "portfolio", "violations", "grades"]
ORGANISATION = "示例银行"
EVERY_RECORD = {"audit:proposal", "ratings:grade", "ratings:grade_evidence", "investors:match"}


def api(token):
    headers = {"Authorization": f"Bearer {token}", "Accept-Language": "en"}
    return Client(headers=HOST | headers)


def answers(addresses, token):
    client = api(token)
    return {address: client.get(f"/api/v1/{address}").json() for address in addresses}


def api_addresses(token):
    """Every list, and the records in them."""

    def listed(address, key):
        return [row[key] for row in answers([address], token)[address]["results"]]

    lists = """approvals ledger grades grade-changes overrides adjustments reviews runs
        methods funds matches investors conversions assessments holdings notices follow-ups"""
    found = [f"{name}/?limit=1000" for name in lists.split()] + ["notices/?closed=true"]
    found += [f"grades/?on=2026-{month:02}-15" for month in range(1, 7)]
    found += ["grades/?on=2026-04-15&known_at=2026-02-01T00:00:00Z"]
    for name, key, ends in [
        ("approvals", "id", [""]),
        ("overrides", "id", [""]),
        ("runs", "id", ["", "results/"]),
        ("matches", "id", ["", "confirmations/"]),
        ("assessments", "id", [""]),
        ("investors", "ref", [""]),
        ("funds", "code", [""]),
        ("grades", "code", ["", "explanation/"]),
    ]:
        found += [f"{name}/{one}/{end}" for one in listed(f"{name}/", key) for end in ends]
    return found + [f"runs/{run}/results/000003/" for run in listed("runs/?limit=7", "id")]


def printed():
    """The rows of each command that prints a table."""
    commands = [["export", kind] for kind in KINDS] + [["grades"]]
    commands += [["export", kind, "--org", ORGANISATION] for kind in ("investors", "holdings")]
    found = {}
    for command in commands:
        output = io.StringIO()
        call_command(*command, "--lang", "en", stdout=output, stderr=io.StringIO())
        found[" ".join(command[:2])] = list(csv.reader(io.StringIO(output.getvalue())))
    return found


def signed_in(name):
    client = Client(headers=HOST, raise_request_exception=False)
    client.force_login(User.objects.get(username=name))
    return client


def pages_that_open(name, seen):
    """Follows links from the home page, to two records of each route that is not yet `seen`."""
    client, waiting, found, visited = signed_in(name), ["/", "/admin/"], [], set()
    while waiting:
        address = waiting.pop(0)
        try:
            route = resolve(address).view_name
        except Resolver404:
            continue
        limit = 50 if route in EVERY_RECORD else 2
        if address in visited or (address != "/" and (address in seen or seen[route] >= limit)):
            continue
        visited.add(address)
        answer = client.get(address)
        if answer.status_code == 200:
            seen.update([route, address])
            found.append(address)
            if "html" in answer["Content-Type"] and not answer.streaming:
                links = re.findall(r'<a [^>]*href="([^"]+)"', answer.text)
                waiting += [urlsplit(urljoin(address, unescape(link))).path for link in links]
    return found


def pages():
    staff = Counter()
    found = {name: pages_that_open(name, staff) for name in ("compliance", "analyst", "admin")}
    return found | {"distributor": pages_that_open("distributor", Counter())}
