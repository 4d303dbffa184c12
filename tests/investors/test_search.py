import pytest

from investors import lookup
from tests.investors.helpers import add_investor, graded_fund, match


@pytest.mark.parametrize("common", [0, 1, lookup.COMMON])
def test_a_search_finds_the_same_however_many_match(
    distributor, other_distributor, compliance, pages, api, monkeypatch, common
):
    monkeypatch.setattr(lookup, "COMMON", common)
    graded_fund("000001", 1)
    for actor, ref, name in [
        *((distributor, "A1", "王示例"), (distributor, "A2", "示例王")),
        *((distributor, "B1", "Ann 示例"), (other_distributor, "A3", "王示例")),
    ]:
        add_investor(actor, ref, 3, name=name)
        match(actor, "000001", ref=ref)

    for actor, text, refs in [
        *((distributor, "王", ["A1"]), (compliance, "王", ["A3", "A1"])),
        *((distributor, "a", ["B1", "A2", "A1"]), (distributor, "%", [])),
    ]:
        investors, matches = (
            [row.record for row in pages(actor).get(address, {"q": text}).context["rows"]]
            for address in ("/investors/", "/matches/")
        )
        assert [one.ref for one in investors] == refs
        assert [one.investor.ref for one in matches] == refs
        listed = api(actor).get("/api/v1/investors/", {"q": text}).json()["results"]
        assert [one["ref"] for one in listed] == refs


@pytest.mark.parametrize(
    ("typed", "codes"),
    [
        ("10000", ["100001", "100002"]),
        ("1000", ["000003", "100001", "100002"]),
        ("中证", ["000003"]),
        ("zz", ["000003"]),
        ("99999", []),
    ],
)
def test_codes_are_suggested_by_code_name_or_initials(distributor, pages, typed, codes):
    graded_fund("000003", 1, name="中证1000示例")
    for code in "100001", "100002":
        graded_fund(code, 1, name="示例")
    answer = pages(distributor).get("/matches/codes/", {"code": typed})
    assert [one.code for one in answer.context["classes"]] == codes
