"""Nobody publishes a higher stock cap with a lower grade without being told."""

from io import StringIO

import pytest
from django.core.cache import caches
from django.core.management import call_command
from django.urls import reverse

from core import turns
from ratings.grades import publishing
from ratings.runs import inversions
from tests.markets import load_rows, operator

PAIR = "000002 示例2 is R2 with a cap of 95%, but 000009 示例9 is R4 with a cap of 62.5%."


def mixed_funds(*shapes):
    usual = {"category": "hybrid_flexible", "inception": "2015-01-05"}
    rows = [
        {"code": f"{n:06}", "name": f"示例{n}", "stock_max": cap, "scope_complexity": grade} | usual
        for n, cap, grade in shapes
    ]
    load_rows("funds", rows)


@pytest.fixture
def passes(monkeypatch):
    """For each pass over a run, whether it was made during the writer's turn."""
    made, find = [], inversions._find
    monkeypatch.setattr(
        inversions, "_find", lambda run: made.append(turns._this.has_turn) or find(run)
    )
    return made


def test_page_command_and_api_name_the_pairs_and_none_holds_the_lock_to_find_them(
    firm, analyst, compliance, pages, api, passes
):
    mixed_funds((2, 0.95, 2), *((n, 0.95, 3) for n in range(3, 9)), (9, 0.625, 4))
    run = firm.run()
    passes.clear()
    answer = api(analyst).post(reverse("api:run_submit", args=[run.pk]), {"reason": "定期"}).json()
    summary, widest, *others = [text for text in answer["warnings"] if "cap" in text]
    assert ("rules): 7." in summary, widest.endswith(PAIR), len(others)) == (True, True, 4)

    number, everything = answer["approval"], reverse("ratings:run_inversions", args=[run.pk])
    page = pages(compliance).get(reverse("audit:proposal", args=[number])).text
    assert PAIR in page
    assert everything in page
    assert widest in api(compliance).get(reverse("api:approval", args=[number])).json()["warnings"]
    assert pages(compliance).get(everything).context["paging"].total == 7
    assert passes == [False]

    caches["results"].clear()
    said = StringIO()
    asked = [number, "--reason", "同意", "--as", compliance.user.username]
    call_command("approve", *asked, stdout=StringIO(), stderr=said)
    assert PAIR in said.getvalue()
    assert passes == [False, False]


def test_grades_in_the_order_of_their_caps_bring_no_warning(firm, compliance, pages):
    mixed_funds((2, 0.95, 4), (3, 0.95, 3), (4, 0.6, 3))
    proposal = publishing.submit(firm.run(), actor=operator(), reason="定期")
    notes = pages(compliance).get(proposal.get_absolute_url()).context["notes"]
    assert [note for note in notes if "cap" in note.text] == []
