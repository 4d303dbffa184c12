"""A fund's evidence pack as a document, and the hashed records beside it."""

import hashlib
import io
import json
import re
import zipfile

import pytest
from django.urls import reverse
from openpyxl import load_workbook

from tests.markets import add_fund, add_nav, load_rows, nav_rows
from tests.ratings.grades.helpers import set_grade


@pytest.fixture
def pack(firm, pages, auditor):
    """Of a fund whose neighbours move, and are held back, in the same publications."""
    for code in ("770002", "770003"):
        add_fund(code, scope_complexity=1)
    firm.publish(2)
    firm.wait(days=1)
    for code in ("770002", "770003"):
        firm.make_it(5, code)
    firm.publish(hold_back=["770003"])
    firm.wait(days=1)
    set_grade(firm.fund, 4)

    def download(language="en", **period):
        address = reverse("ratings:grade_evidence", args=["000001"])
        answer = pages(auditor).get(address, period, headers={"Accept-Language": language})
        return zipfile.ZipFile(io.BytesIO(answer.getvalue()))

    return download


def test_it_reads_in_the_readers_language_with_no_other_fund_and_no_json(pack):
    archive = pack("zh-hans")
    report = archive.read("report.html").decode()
    workbook = load_workbook(io.BytesIO(archive.read("history.xlsx")))
    cells = " ".join(str(cell) for sheet in workbook for row in sheet.values for cell in row)
    for text in (report.partition("<body>")[2], cells):
        assert "示例理由" in text
        assert not re.search(r"\b77000[23]\b|[{}]|[a-z]+ [a-z]+ [a-z]+ [a-z]+", text)
    assert set(re.findall('href="(.*?)"', report)) <= set(archive.namelist())


def test_each_event_can_be_hashed_again_and_each_row_is_sealed_in_one(pack):
    archive, seals, rows = pack(since="2026-04-01"), {}, {}
    for name in archive.namelist():
        if name.startswith("hashed/event-"):
            event = json.loads(archive.read(name))
            expected = event.pop("hash")
            text = json.dumps(list(event.values()), ensure_ascii=False, separators=(",", ":"))
            assert hashlib.sha256(text.encode()).hexdigest() == expected
            for model, digests in json.loads(event["seals_json"] or "{}").items():
                seals |= {f"hashed/{model}-{pk}.json": one for pk, one in digests.items()}
        elif name.startswith("hashed/"):
            rows[name] = hashlib.sha256(archive.read(name)).hexdigest()
    assert len(rows) > 4
    assert rows.items() <= seals.items()


def test_a_past_days_list_links_to_that_day(firm, pages, auditor):
    firm.publish(2)
    firm.wait(days=5)
    set_grade(firm.fund, 4)
    client = pages(auditor)
    listed = client.get(reverse("ratings:grades"), {"on": "2026-03-03"}).text
    link = f"{reverse('ratings:grade', args=['000001'])}?on=2026-03-03"
    assert link in listed
    page = client.get(link)
    assert page.context["record"].grade == 2
    assert f"{reverse('ratings:fund', args=['000001'])}#timeline" in page.text


def test_a_load_is_told_by_its_files_not_by_how_each_column_was_read(pack):
    add_nav("000001", [1.0, 1.01])
    load_rows("nav", nav_rows("000001", [1.03]), replace=True)
    report = pack().read("report.html").decode()
    assert re.search(r'"muted">nav.csv: SHA-256 [0-9a-f]{64}</div>', report)
