"""Input that is small to send and costly to refuse."""

import json

import pytest
import xlsxwriter

from core.errors import LONGEST_MESSAGE, Refusal
from funds.reading import workbooks
from investors.api.matches import OrderSerializer
from investors.rules import questionnaire

pytestmark = pytest.mark.django_db


def post(client, path, text):
    return client.post(f"/api/v1/{path}", text, content_type="application/json")


def test_a_batch_is_counted_before_any_order_is_read(distributor, api, monkeypatch):
    monkeypatch.setattr(OrderSerializer, "run_validation", lambda *_: pytest.fail("one was read"))
    answer = post(api(distributor), "matches/batch/", json.dumps({"orders": [{}] * 50_000}))
    assert answer.status_code == 400
    assert answer.json()["invalid"] == {
        "orders": ["Ensure this field has no more than 200 elements."]
    }


def test_each_order_of_a_full_batch_keeps_its_faults(distributor, api):
    answer = post(api(distributor), "matches/batch/", json.dumps({"orders": [{}] * 200}))
    faults = answer.json()["invalid"]["orders"]
    assert len(faults) == 200
    assert set(faults["199"]) == {"investor", "code", "initiative"}


@pytest.mark.parametrize(
    "body",
    [
        {"stage": "x" * 1_000_000},
        {"stage": "notice", "answers": {f"{n}{'k' * 2000}": "x" for n in range(1000)}},
        {"stage": "notice", "answers": dict.fromkeys(map(str, range(20_000)), "x")},
    ],
    ids=["long value", "long keys", "many keys"],
)
def test_an_error_is_small_whatever_it_quotes(distributor, api, body):
    body |= {"investor": "A", "code": "1", "initiative": body["stage"]}
    for path in ("matches/", "assessments/"):
        answer = post(api(distributor), path, json.dumps(body))
        assert answer.status_code in (400, 404)
        assert len(answer.content) < 200_000
    assert len(str(Refusal(body))) == LONGEST_MESSAGE


@pytest.mark.parametrize("depth", [40, 1000, 100_000])
@pytest.mark.parametrize("brackets", [("[", "]"), ('{"a":', "}")])
def test_deep_nesting_is_refused_by_name(distributor, api, depth, brackets):
    text = brackets[0] * depth + "1" + brackets[1] * depth
    answer = post(api(distributor), "matches/", text)
    assert (answer.status_code, answer.json()["code"]) == (400, "parse_error")
    assert "nested" in answer.json()["detail"]


def test_a_deeply_nested_questionnaire_is_refused_by_name():
    with pytest.raises(ValueError, match="nested too deeply"):
        questionnaire.parse("questions:\n" + "- " * 2000 + "x")


@pytest.mark.parametrize(("length", "opens"), [(300, True), (32_000, False)])
def test_a_workbook_is_weighed_by_the_text_that_its_cells_repeat(tmp_path, length, opens):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.add_worksheet().write_column(0, 0, ["基" * length] * 2000)
    if opens:
        (sheet,) = workbooks.convert("book.xlsx", tmp_path / "book.xlsx", tmp_path)
        assert sheet.path.read_text("utf-8").splitlines() == ["基" * length] * 2000
    else:
        with pytest.raises(Refusal, match="repeats long text"):
            workbooks.convert("book.xlsx", tmp_path / "book.xlsx", tmp_path)
