"""Spellings of one ref never make a second investor without a word."""

import random

import pytest

from core.errors import Conflict, Refusal
from funds import reading
from funds.loading import service
from funds.loading.base import Options
from funds.reading import columns
from investors.loading.investors import FILE
from investors.models import Holding, Investor
from investors.rules import refs
from tests.investors.helpers import add_investor, graded_fund, load_investors, match
from tests.markets import as_csv, load_rows
from tests.needs import shared_data

NAME = {"name": "示例甲"}


def stored():
    return sorted(Investor.unscoped.values_list("ref", flat=True))


def test_the_shared_case_is_one_investor_who_is_now_c2(distributor):
    for name in ("investors-ref-1.csv", "investors-ref-2.csv"):
        source = service.Source("investors", shared_data() / "cases" / name)
        service.load([source], actor=distributor, options=Options())
    investor = Investor.unscoped.get()
    assert (investor.ref, investor.risk_class) == ("880012345678", 2)


def test_every_form_that_a_spreadsheet_gives_a_number_means_that_number():
    chance = random.Random(11)
    for _ in range(200):
        value = chance.randrange(10**3, 10**15)
        ref = str(value)
        wide = "".join(chr(ord(digit) + 0xFEE0) for digit in ref)
        exact = f"{ref[0]}.{ref[1:]}E+{len(ref) - 1}"
        for spelt in (f"{ref}.0", f"{value:,}.00", f'="{ref}"', f"'{ref}", wide, exact):
            assert refs.meant(spelt, [ref, f"{ref}0", f"0{ref}"]) == ref
            assert refs.likeness(spelt) == ref


@pytest.mark.parametrize(
    ("first", "second"), [("8800123.0", "8800123"), ("1234X", "1234x"), ("1234x", "1234X")]
)
def test_file_form_and_match_find_the_stored_investor(distributor, first, second):
    graded_fund("000001", 1)
    investor = add_investor(distributor, first, **NAME)
    load_investors(distributor, {"ref": second, "risk_class": "C2", **NAME})
    with pytest.raises(Conflict, match="already have"):
        add_investor(distributor, second)
    made = match(distributor, "000001", ref=second)
    assert (stored(), made.investor_id, made.risk_class) == ([first], investor.pk, 2)


def test_two_spellings_in_one_file_are_one_investor(distributor):
    load_investors(distributor, {"ref": "77.0", **NAME}, {"ref": "77", **NAME})
    assert stored() == ["77"]


def test_grouped_digits_with_the_same_name_are_the_same_investor(distributor):
    for ref in ("880012345678", "880 012 345 678", "880.012.345.678"):
        load_investors(distributor, {"ref": ref, **NAME})
    assert stored() == ["880012345678"]


def test_a_ref_that_is_in_doubt_is_refused_or_told_of(pages, distributor):
    load_investors(distributor, {"ref": "1234X", **NAME}, {"ref": "0055", **NAME})
    for ref, cause in (("1234x", "name differs"), ("8.80012E+11", "rounded"), ("#REF!", "error")):
        with pytest.raises(Refusal, match=cause):
            load_investors(distributor, {"ref": ref, "name": "示例乙"})
    load_investors(distributor, {"ref": "55", "name": "示例乙"})
    assert stored() == ["0055", "1234X", "55"]
    page = pages(distributor).get(Investor.unscoped.get(ref="55").get_absolute_url())
    assert "may be the same investor as 0055" in page.text


def test_a_holders_accounts_add_up_under_any_spelling_of_the_ref(distributor):
    graded_fund("000001", 1)
    load_investors(distributor, {"ref": "77X"}, {"ref": "77Y"}, {"ref": "88"})
    given = [("77X", "a", 1), ("77Y", "a", 2), ("77x", "b", 4), ("88.0", "a", 8)]
    rows = [{"investor": r, "code": "000001", "account": a, "units": n} for r, a, n in given]
    load_rows("holdings", rows, actor=distributor)
    held = dict(Holding.unscoped.values_list("investor__ref", "units"))
    assert held == {"77X": 5, "77Y": 2, "88": 8}


def test_the_short_cuts_for_many_refs_read_them_as_one_by_one(monkeypatch, tmp_path):
    def read(texts):
        (tmp_path / "a.csv").write_text(as_csv([{"ref": text, "name": text} for text in texts]))
        try:
            return reading.read(tmp_path / "a.csv", FILE)[0].words
        except Refusal as refusal:
            return str(refusal)

    plain = ["A1", "72", "B_2-3"]
    for odd in (
        "C",
        "007",
        "a",
        "示例·甲",
        "甲 ",
        "None",
        "1.5E+11",
        "'12",
        "A\nB",
        "A" * 65,
        "Ａ",
    ):
        texts = [*plain, odd]
        assert list(refs.likenesses(texts)) == [refs.likeness(text) for text in texts]
        with monkeypatch.context() as patch:
            patch.setattr(columns, "MANY_WORDS", 1)
            quickly = read(texts)
        assert quickly == read(texts)
