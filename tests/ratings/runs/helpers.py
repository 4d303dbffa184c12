import csv
import io
from datetime import date

from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from ratings.catalogue import versions
from ratings.runs import services
from tests.markets import load_files, nav_rows, operator

AS_OF = date(2025, 9, 30)


def install_methods():
    return versions.install_bundled(actor=operator())


def run_method(method="standard-2026", as_of=AS_OF, **options):
    return services.run_now(method, as_of, actor=operator(), **options)


def command(*words):
    """What a command prints: standard output, then standard error."""
    out, errors = io.StringIO(), io.StringIO()
    call_command(words[0], "--lang", "en", *map(str, words[1:]), stdout=out, stderr=errors)
    return out.getvalue(), errors.getvalue()


def by_code(text):
    return {row["code"]: row for row in csv.DictReader(io.StringIO(text))}


def add_funds(count, *, first=1, category="equity", days=300, end=AS_OF, **terms):
    """Funds from calm to wild, in the order of their codes."""
    codes = [f"{number:06}" for number in range(first, first + count)]
    usual = {"company": "示例基金公司", "category": category, "inception": "2024-08-01"}
    funds = [{"code": code, "name": f"示例成长{code}", **usual, **terms} for code in codes]
    navs = [
        row
        for place, code in enumerate(codes)
        for row in nav_rows(code, days=days, end=end, sigma=0.004 + 0.016 * place / count)
    ]
    load_files(("funds", funds), ("nav", navs))
    return codes


def queries_of(client, address):
    with CaptureQueriesContext(connection) as queries:
        response = client.get(address)
    assert response.status_code == 200, address
    return len(queries)
