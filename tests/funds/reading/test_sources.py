import gzip
import random
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from funds.reading import FileRefusal, limits, sources
from tests.funds.reading.files import archive, column_of, refusal_of, rows_of, table_of, workbook

FUNDS = "code,name\n" + "".join(f"{n:06},Fund {n}\n" for n in range(1, 400))


@pytest.fixture
def small_chunks(monkeypatch):
    """Makes a small file take the path of a large one."""
    monkeypatch.setattr(sources, "FIRST_CHUNK", 200)
    monkeypatch.setattr(sources, "CHUNK", 97)


@pytest.mark.parametrize("encoding", ["utf-8", "gb18030", "utf-16", "utf-16-be"])
def test_chinese_that_first_shows_late_in_a_file_is_decoded(small_chunks, encoding):
    text = f"{FUNDS}999999,示例基金\n"
    assert column_of("funds", "name", text.encode(encoding))[-1] == "示例基金"


def test_gbk_that_happens_to_be_valid_utf8_is_still_chinese():
    assert column_of("funds", "name", "code,name\n1,医药".encode("gbk")) == ["医药"]


@pytest.mark.parametrize(
    ("name", "encoding"), [("Société Générale", "cp1252"), ("富蘭克林華美成長", "big5")]
)
def test_another_code_page_is_refused_until_it_is_named(name, encoding):
    content = f"code,name\n1,{name}\n".encode(encoding)
    assert "--encoding" in str(refusal_of("funds", content))
    assert column_of("funds", "name", content, encoding=encoding) == [name]


def test_a_file_reads_the_same_in_any_size_of_chunk(monkeypatch):
    shuffle = random.Random(1)
    odd = ['"a,\nb"', '"say ""x"""', '5" disk', ' "spaced, out"', "甲"]
    lines = [f"{n},{shuffle.choice(odd)}" + "\n" * (n % 7 == 0) for n in range(1, 300)]
    text = "\r\n".join(["code,name", *lines, "数据来源：示例"])
    whole = list(table_of("funds", text).records())
    monkeypatch.setattr(sources, "FIRST_CHUNK", 200)
    for size in (13, 97, 1000):
        monkeypatch.setattr(sources, "CHUNK", size)
        assert list(table_of("funds", text).records()) == whole
    assert len(whole) == 299


@pytest.mark.parametrize("last", ["400,甲,乙", "400", '400,"甲', ",甲"])
def test_a_fault_on_the_last_row_of_a_large_file_is_placed(small_chunks, last):
    assert refusal_of("funds", f"{FUNDS}\n{last}\n").problems[0].row == 402


@pytest.mark.parametrize(
    "content",
    [gzip.compress(FUNDS.encode()), archive({"a.csv": FUNDS}), workbook(S=[["code", "name"]])],
    ids=["gzip", "zip", "xlsx"],
)
def test_a_file_cut_short_is_refused(content):
    assert "cut short" in str(refusal_of("funds", content[:-30]))


@pytest.mark.parametrize(
    "content", [b"", b"\n\n", b"%PDF-1.7", bytes(range(256)), b"\xd0\xcf\x11\xe0junk", archive({})]
)
def test_what_is_no_table_is_refused(content):
    assert refusal_of("funds", content).problems[0].file == "file.csv"


def test_a_workbook_inside_an_archive_is_read():
    book = workbook(S=[["code", "name"], [1, "甲"]])
    assert rows_of("funds", archive({"a.xlsx": book})) == [{"code": "000001", "name": "甲"}]


def test_a_bomb_is_refused_before_it_is_read_out(monkeypatch):
    monkeypatch.setattr(limits, "PACKING_RATIO_FROM", 100_000)
    bomb = b"code,name\n" + b"1,a\n" * 1_000_000
    assert "200 times" in str(refusal_of("funds", gzip.compress(bomb)))
    assert "200 times" in str(refusal_of("funds", archive({"a.csv": bomb})))
    assert "200 times" in str(refusal_of("funds", archive({"[Content_Types].xml": bomb})))


def test_a_workbook_with_one_far_cell_is_refused_and_harms_nothing():
    def stray(book):
        book["S"]["XFD1048576"] = 1

    assert "stray cells" in str(refusal_of("funds", workbook(stray, S=[["code", "name"]])))


@pytest.mark.parametrize("limit", ["FILE_BYTES", "UNPACKED_BYTES", "ROWS", "COLUMNS", "LINE_BYTES"])
def test_each_limit_is_named_when_a_file_passes_it(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    assert "limit" in str(refusal_of("funds", FUNDS + "400,Fund"))


def test_the_list_of_problems_is_bounded():
    refusal = refusal_of("funds", FUNDS.replace(",Fund", "?,Fund"))
    assert (len(refusal.problems), str(refusal).count("\n")) == (200, 20)


PIECES = [
    "code",
    "date",
    "nav",
    "日期",
    "000001",
    "2024-01-05",
    "1.5",
    "1,5",
    "每份派现金1元",
    "分红",
]
PIECES += [",", ",", ",", "\n", "\n", '"', ";", "(%)", "growth", "²", "\r", " ", "1e400", "<table>"]


@settings(max_examples=150)
@given(st.lists(st.sampled_from(PIECES), max_size=30), st.sampled_from(["", "code,date,nav\n"]))
def test_any_text_gives_a_table_or_a_refusal(pieces, header):
    try:
        table = table_of("nav", header + "".join(pieces))
    except FileRefusal as refusal:
        problems = refusal.problems
    else:
        problems = not table.blank("date").any()
    assert problems


def test_a_long_file_in_date_order_is_sorted_by_code_and_keeps_its_row_numbers(monkeypatch):
    monkeypatch.setattr(sources, "FIRST_CHUNK", 400)
    monkeypatch.setattr(sources, "CHUNK", 900)
    rows = [(f"{code:06}", date(2024, 1, day)) for day in range(1, 31) for code in (9, 2, 5, 7)]
    text = "".join(f"{code},{day},{1 + n / 1e4}\n" for n, (code, day) in enumerate(rows, 2))
    records = table_of("nav", f"code,date,nav\n{text}").records()
    assert [(r["code"], r["date"], row, r["nav"]) for row, r in records] == sorted(
        (code, day, n, 1 + n / 1e4) for n, (code, day) in enumerate(rows, 2)
    )
