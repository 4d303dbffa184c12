"""A workbook of stored data that a Chinese page hands out loads again without loss."""

import openpyxl
from django.db import transaction
from django.urls import reverse
from django.utils import translation

from funds.categories import Category
from funds.loading import service
from tests.markets import exported_text, load_files, nav_rows, operator

DAY = {"date": "2025-06-30"}
FUNDS = [
    {"code": f"{number:06}", "name": f"示例{number}", "category": category, "company": "示例"}
    for number, category in enumerate(Category.values, 1)
]
FUNDS[0] |= {"stock_max": 0.95, "qdii": 1, "role": "senior", "lock_months": 6}
FILES = {
    "funds": FUNDS,
    "nav": nav_rows("000001", days=5),
    "reports": [
        DAY | {"fund": "000001", "net_assets": 2e8, "stock_position": 0.9, "leverage": 1.2}
    ],
    "portfolio": [DAY | {"fund": "000001", "holding": "600000", "weight": 0.05, "kind": "stock"}],
    "violations": [DAY | {"fund": "000001", "kind": "limit_breach"}],
    "grades": [DAY | {"code": "000001", "grade": "R4", "source": "manager"}],
}


def test_every_kind_and_every_category_comes_back(pages, analyst, tmp_path):
    client, sources = pages(analyst), []
    with transaction.atomic():
        load_files(*FILES.items())
        before = {kind: exported_text(kind) for kind in FILES}
        for kind in FILES:
            query = {"code": "000001"} if kind == "nav" else {}
            address, path = reverse("funds:export", args=[kind]), tmp_path / f"{kind}.xlsx"
            with translation.override("zh-hans"):
                book = client.get(address, query, headers={"Accept-Language": "zh-CN"})
                path.write_bytes(book.getvalue())
            assert not "".join(openpyxl.load_workbook(path).sheetnames).isascii()
            sources.append(service.Source(kind, path))
        transaction.set_rollback(True)

    service.load(sources, actor=operator())
    assert {kind: exported_text(kind) for kind in FILES} == before
