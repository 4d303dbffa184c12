"""How much of a real market our own methods settle from what vendors export."""

from statistics import fmean

from python_calamine import CalamineWorkbook

from funds.models import ShareClass
from ratings import methods
from ratings.catalogue import versions
from ratings.runs import services
from tests.markets import AS_OF, load_market, load_rows
from tests.needs import shared_data


def test_with_winds_benchmarks_nine_grades_in_ten_are_settled():
    load_market("market-2026")
    path = shared_data() / "exports" / "全部基金业绩比较基准.xlsx"
    rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()[1:]
    texts = {code.partition(".")[0]: text for code, _, _, _, _, text, _ in rows if text}
    load_rows(
        "funds",
        [
            {"code": code, "name": name, "benchmark": texts[code]}
            for code, name in ShareClass.objects.values_list("code", "name")
            if code in texts
        ],
    )
    for method in (methods.RECOMMENDED, methods.DEFAULT):
        records = services.compute(versions.active_version(method), AS_OF["market-2026"]).records
        assert len(records) == 255
        assert fmean(record["status"] == "rated" for record in records) >= 0.9, method
