"""In every CSV export, found from the routes, users' text stays in its cell."""

import csv
import io
from contextlib import suppress

import pytest
from django.urls import NoReverseMatch, resolve, reverse
from hypothesis import given
from hypothesis import strategies as st

from core import clock, jobs
from core.spreadsheets import unguard, write_csv
from core.web.lists import ListPage
from funds.loading import kinds
from funds.models import ShareClass
from ratings.lab.trials import request_what_if
from tests.markets import load_rows
from tests.ratings.runs.helpers import command
from tests.suitability.firm import BOND, ROLES, TEXT, Firm, _built_firm, firm  # noqa: F401
from tests.suitability.forms import FORMS
from tests.suitability.test_access import routes

pytestmark = pytest.mark.usefixtures("firm")

FILLING_THE_LISTS = """investors:follow_up_action investors:notice investors:convert_down
    ratings:adjustment_revoke ratings:review_close funds:open_categories retry_job
    ratings:own_input"""


def rows_of(text):
    """As a program reads it that takes any of CR and LF for the end of a row."""
    rows = list(csv.reader(io.StringIO(text, newline="")))
    assert {len(row) for row in rows} == {len(rows[0])}
    assert not [cell for row in rows for cell in row if cell.lstrip().startswith("=")]
    return rows


def lists():
    for route in routes():
        if route.name.startswith("admin:"):  # whose lists export as workbooks alone
            continue
        if issubclass(getattr(resolve(route.address).func, "view_class", object), ListPage):
            yield route.name


def test_no_list_or_command_lets_text_start_a_row_or_a_formula(pages):
    office = Firm()
    for name in FILLING_THE_LISTS.split():
        FORMS[name, ""](office)
    analyst = office.actor("analyst")
    what_if = request_what_if(office.draft(), office.version, clock.today(), actor=analyst)
    jobs.run_pending()
    clients = [pages(office.actor(role)) for role in ROLES]
    numbered = [office.run(), office.investor, what_if]
    records = [[], *([one.pk] for one in numbered), [BOND], ["by-terms"], ["by-terms", 1]]
    records.append(["tenure"])

    def export(name):
        for arguments in records:
            with suppress(NoReverseMatch):
                address = reverse(name, args=arguments)
                for client in clients:
                    if (answer := client.get(address, {"export": "csv"})).streaming:
                        return b"".join(answer.streaming_content).decode("utf-8-sig")
        return None

    texts = {name: export(name) for name in lists()}
    assert [name for name, text in texts.items() if text is None] == []
    for kind in kinds.in_order():
        own = ["--org", "示例销售甲"] if kind.name in ("investors", "holdings") else []
        texts[f"export {kind.name}"] = command("export", kind.name, *own)[0]
    texts["grades"] = command("grades")[0]
    reached = [name for name, text in texts.items() if repr(TEXT)[1:-1] in repr(rows_of(text))]
    assert len(reached) > 15  # or the firm's text proves little


def test_text_that_is_guarded_loads_again_as_it_was():
    names = ["=1+1", "＝1+1", "'@a", "－a", "a;=1"]
    load_rows("funds", [{"code": f"00010{at}", "name": name} for at, name in enumerate(names)])
    assert (
        list(
            ShareClass.objects.filter(code__gt="0001")
            .order_by("code")
            .values_list("name", flat=True)
        )
        == names
    )


@given(st.lists(st.text("\r\n\t\x0b\u2028;,\"' =+-@＝a1", min_size=1), min_size=1, max_size=3))
def test_any_cells_come_back_as_one_row(cells):
    text = io.StringIO(newline="")
    write_csv(text, ["title"] * len(cells), [cells])
    _header, row = rows_of(text.getvalue())
    assert [unguard(cell) for cell in row] == cells
