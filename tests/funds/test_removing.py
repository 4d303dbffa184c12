from datetime import UTC, date, datetime
from io import StringIO
from random import Random

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from audit.models import Event
from core.errors import Forbidden
from funds import upgrading
from funds.checks import check_outside_grades
from funds.loading import corrections
from funds.models import ClassSize, Doubt, Load, Removed, Series
from funds.removing.service import remove
from tests.markets import add_fund, add_nav, exported, load_rows, nav_rows, operator, trading_days

pytestmark = pytest.mark.django_db

FILES = {
    "nav": "code,date,nav\n000001,2025-03-31,1.5\n000001,2025-06-30,1.6",
    "index": "code,date,close\n000001,2025-03-31,3300\n000001,2025-06-30,3400",
    "reports": "fund,date,published,leverage\n000001,2025-03-31,,1\n000001,2025-06-30,2025-07-21,2",
    "portfolio": """fund,date,holding,weight
        000001,2025-03-31,600000,0.05\n000001,2025-06-30,600000,0.06""",
    "violations": "fund,date,kind\n000001,2025-03-31,violation\n000001,2025-06-30,violation",
    "grades": "code,date,grade,source\n000001,2025-03-31,R2,manager\n000001,2025-06-30,R5,manager",
}


@pytest.fixture(autouse=True)
def fund():
    return add_fund("000001")


def command(kind, code="000001", day="2025-06-30", *more, reason="误导入"):
    out = StringIO()
    flags = ["--code", code, "--date", day, "--reason", reason, "--lang", "en", *more]
    call_command("remove", kind, *flags, stdout=out)
    return out.getvalue()


@pytest.mark.parametrize("kind", FILES)
def test_a_removed_row_is_out_of_use_but_visible_and_can_be_loaded_again(kind, pages, analyst):
    load_rows(kind, FILES[kind])
    whole = exported(kind)
    assert "would be removed: 1" in command(kind, "000001", "2025-06-30", "--dry-run")
    assert exported(kind) == whole

    value = command(kind).splitlines()[0].split()[-1].removesuffix(".0")
    assert exported(kind) == whole[:1]
    event = Event.objects.latest("pk")
    assert (event.action.endswith(".removed"), event.reason) == (True, "误导入")
    assert value in event.before_json
    page = pages(analyst).get(reverse("funds:removed")).text
    assert all(text in page for text in ("2025-06-30", "误导入", value))
    assert list(check_outside_grades()) == []

    load_rows(kind, FILES[kind])
    assert exported(kind) == whole


def test_a_removed_report_takes_its_classes_sizes_with_it():
    add_fund("000002", fund="000001")
    load_rows(
        "reports", "基金代码,报告期,基金规模(元)\n000001,2025-06-30,100\n000002,2025-06-30,900"
    )
    assert ClassSize.objects.count() == 2
    command("reports", "000002")
    assert (exported("reports"), ClassSize.objects.count()) == ([], 0)


def test_a_companys_violation_is_removed_by_its_name():
    load_rows("violations", "company,date,kind\n示例基金公司,2025-06-30,misconduct")
    command("violations", "示例基金公司")
    assert (exported("violations"), Removed.objects.get().code) == ([], "示例基金公司")


@pytest.mark.parametrize(
    ("asked", "reason", "cause"),
    [
        (("nav", "000009"), "误", "No share class has the code 000009"),
        (("index", "000300"), "误", "No index has the code 000300"),
        (("nav", "000001", "2025-06-29"), "误", "Nothing is stored for 000001 on 2025-06-29"),
        (("nav", "000001", "2025-06-30", "--until", "2025-01-01"), "误", "before the first"),
        (("nav",), " ", "reason"),
    ],
)
def test_a_slip_is_refused_and_removes_nothing(asked, reason, cause):
    load_rows("nav", FILES["nav"])
    with pytest.raises(CommandError, match=cause):
        command(*asked, reason=reason)
    assert (len(exported("nav")), Removed.objects.count()) == (2, 0)


def test_only_those_who_edit_funds_remove(auditor):
    load_rows("nav", FILES["nav"])
    with pytest.raises(Forbidden):
        remove("nav", "000001", date(2025, 6, 30), actor=auditor, reason="误")


def test_a_whole_series_can_go_and_come_back(pages, analyst):
    add_nav("000001", [1.0, 1.1, 1.2])
    load_rows("nav", nav_rows("000001", [2.0]), replace=True)
    command("nav", "000001.OF", "2020-01-01", "--until", "2030-01-01")
    assert (exported("nav"), Doubt.objects.count()) == ([], 0)
    assert "000001" in pages(analyst).get(reverse("funds:corrections")).text
    add_nav("000001", [1.0, 1.1])
    assert Series.objects.values_list("rows", "share_class__code").get() == (2, "000001")


@pytest.mark.parametrize("days", [3, 120])
def test_the_page_removes_only_what_it_showed(pages, analyst, days):
    add_nav("000001", days=days)
    client = pages(analyst)
    address = f"{reverse('funds:remove')}?kind=nav&code=000001&date=2020-01-01&until=2025-09-30"

    def last_choice():
        mark = client.get(address).context["form"].fields["rows"].choices[-1][0]
        return {"rows": mark, "reason": "误"}

    shown = last_choice()
    load_rows("nav", nav_rows("000001", [1.111]), replace=True)
    assert "changed since they were shown" in client.post(address, shown).text
    assert not Removed.objects.exists()
    client.post(address, last_choice())
    assert len(exported("nav")) == (2 if days == 3 else 0)


DAYS = trading_days(9, date(2025, 7, 4))  # across the end of a quarter
TRUE = [1.2, 1.21, 1.205, 1.22, 1.125, 1.13, 1.12, 1.135, 1.14]
PAID = {4: 0.1}


def vendors_row(place, navs, columns):
    """Growth and accumulated NAV are worked out from `navs`, with whatever slips those hold."""
    row = {"date": DAYS[place], "nav": navs[place], "dividend": PAID.get(place)}
    if "growth" in columns and place - 1 in navs:
        row["growth"] = f"{(navs[place] + PAID.get(place, 0)) / navs[place - 1] - 1:.2%}"
    if "accumulated" in columns:
        row["accumulated"] = round(navs[place] + sum(v for n, v in PAID.items() if n <= place), 4)
    return row


def test_any_loads_corrections_and_removals_give_the_return_of_the_final_rows_loaded_once():
    """Each class has a random history of its own, and a twin that gets only its final rows."""
    random, codes = Random(11), [f"1{n:05}" for n in range(40)]
    load_rows(
        "funds", [{"code": f"{n}{c[1:]}", "name": f"示例{n}{c}"} for c in codes for n in "12"]
    )
    navs, final = {code: {} for code in codes}, {code: set() for code in codes}
    for _round in range(6):
        rows = []
        for code in codes:
            if final[code] and random.random() < 0.2:
                first = random.choice(sorted(final[code]))
                last = min(first + random.randrange(3), len(DAYS) - 1)
                remove("nav", code, DAYS[first], DAYS[last], actor=operator(), reason="误")
                final[code] -= set(range(first, last + 1))
                continue
            places = random.sample(range(len(DAYS)), random.choice([1, 2, 5, 9]))
            columns = random.sample(["growth", "accumulated"], random.randrange(3))
            navs[code] |= {
                n: round(TRUE[n] * random.choice([1, 1, 1, 0.85, 1.1]), 4) for n in places
            }
            rows += [{"code": code, **vendors_row(n, navs[code], columns)} for n in places]
            final[code].update(places)
        load_rows("nav", rows, replace=True)

    # A removed day's dividend still shows in the accumulated NAV of the days around it.
    shown = {(row["code"], row["date"]) for row in exported("nav") if "accumulated" in row}
    once = [
        vendors_row(n, navs[code], ["accumulated"] * ((code, str(DAYS[n])) in shown))
        | {"code": f"2{code[1:]}"}
        for code in codes
        for n in final[code]
    ]
    load_rows("nav", once)
    levels = {"1": {}, "2": {}}
    for row in exported("nav"):
        levels[row["code"][0]][row["code"][1:], row["date"]] = float(row["total_return"])
    assert len(levels["1"]) == len(once)
    assert levels["1"] == pytest.approx(levels["2"], abs=1e-9)


def test_upgrading_withdraws_the_growth_that_an_earlier_correction_left(monkeypatch):
    days = trading_days(6)
    cells = zip(
        days,
        [1, 1.01, 0.102, 1.03, 1.02, 1.04],
        [0, 0.01, -0.899, 9.098, -0.0097, 0.05],
        strict=True,
    )
    load_rows("nav", [{"code": "000001", "date": d, "nav": n, "growth": g} for d, n, g in cells])
    with monkeypatch.context() as released:  # it replaced the NAV and nothing else
        released.setattr(corrections, "RESTING", frozenset())
        load_rows("nav", f"code,date,nav\n000001,{days[2]},1.02", replace=True)
    upgrading.after_migrating()
    assert not Removed.objects.exists()  # a later load has settled what rests on its corrections

    Load.objects.update(at=datetime(2020, 1, 1, tzinfo=UTC))
    for _ in range(2):
        upgrading.after_migrating()
        assert [one.values for one in Removed.objects.order_by("date")] == [
            {"growth": -0.899},
            {"growth": 9.098},
        ]
    returns = [float(row["total_return"]) for row in exported("nav")]
    assert returns == pytest.approx([1, 1.01, 1.02, 1.03, 1.02, 1.071], abs=1e-3)
    assert Event.objects.filter(action="nav.removed").count() == 1
