import pytest

from tests.investors.helpers import load_investors
from tests.markets import add_fund, load_rows
from tests.ratings.lab.test_what_if import new_money_fund, stricter_floor
from tests.ratings.runs.helpers import install_methods, queries_of


def hold(actor, code, classes, units=1):
    load_investors(actor, *({"ref": ref, "risk_class": one} for ref, one in classes.items()))
    rows = [{"investor": ref, "code": code, "units": units} for ref in classes]
    load_rows("holdings", rows, actor=actor)


@pytest.fixture
def address(analyst, distributor, other_distributor):
    """Of a what-if that takes the money fund 000001 from R1 to R2, and leaves 000002 at R2."""
    install_methods()
    new_money_fund("000001")
    add_fund("000002", inception="2025-09-01")
    hold(distributor, "000001", {"A1": 1, "A2": 1, "SUITED": 2})
    hold(distributor, "000001", {"SOLD": 1}, units=0)
    hold(distributor, "000002", {"UNMOVED": 1})
    hold(other_distributor, "000001", {"B1": 1})
    return stricter_floor(analyst).get_absolute_url()


def records(client, address, **query):
    return [row.record for row in client.get(address, query).context["rows"]]


def test_an_analyst_gets_counts_by_fund_and_distributor_and_no_names(address, pages, analyst):
    client, counts = pages(analyst), f"{address}mismatches/"
    assert [(t.code, t.distributor, t.before, t.after) for t in records(client, counts)] == [
        ("000001", "示例销售甲", 0, 2),
        ("000001", "示例销售乙", 0, 1),
    ]
    assert [t.after for t in records(client, counts, distributor="示例销售乙")] == [1]
    assert client.get(address).context["holders"] == {"before": 0, "after": 3}
    assert "示例投资者" not in client.get(counts).text
    assert "holders/" not in client.get(counts).text


def test_compliance_gets_the_holders(address, pages, compliance, distributor):
    client, holders = pages(compliance), f"{address}holders/"
    found = [(h.investor.ref, h.grade_before, h.grade_after) for h in records(client, holders)]
    assert found == [("A1", 1, 2), ("A2", 1, 2), ("B1", 1, 2)]
    assert [h.investor.ref for h in records(client, holders, q="B", sort="risk_class")] == ["B1"]
    assert b",C1,R1,R2," in client.get(holders, {"export": "csv"}).getvalue()

    tabs = [holders, f"{address}mismatches/"]
    hold(distributor, "000001", {f"D{number}": 1 for number in range(50)})  # a full page
    queries_of(client, tabs[1])  # its moves are remembered from here on
    few = [queries_of(client, tab) for tab in tabs]
    hold(distributor, "000001", {f"C{number}": 1 for number in range(60)})
    assert [queries_of(client, tab) for tab in tabs] == few
