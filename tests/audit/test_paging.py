from audit.backoffice import paging
from tests.markets import load_rows

LIST = "/admin/funds/fund/"


def test_a_long_list_says_it_has_more_than_it_counted_and_every_page_can_be_reached(
    pages, analyst, monkeypatch
):
    monkeypatch.setattr(paging, "COUNT_LIMIT", 100)
    monkeypatch.setattr(paging, "PAGES_AHEAD", 1)
    load_rows("funds", [{"code": f"{n:06}", "name": f"示例{n}"} for n in range(1, 221)])
    client = pages(analyst)
    first = client.get(LIST).text
    assert "Select all 100+ " in first
    assert "?p=3" in client.get(LIST, {"p": 2}).text
    last = client.get(LIST, {"p": 5})
    assert "Select all 220 " in last.text
    assert [fund.code for fund in last.context["cl"].result_list][-1] == "000220"
    assert len(last.context["cl"].result_list) == 20
