import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from funds.series import NavRows, is_trading_day, levels, market_levels, total_return
from tests.needs import shared_data

_ = np.nan
DAYS = np.arange(np.datetime64("2025-03-03"), np.datetime64("2025-12-31"))
OPEN = DAYS[is_trading_day(DAYS)]
FRIDAY_TO_MONDAY = ["2025-03-07", "2025-03-09", "2025-03-10"]


def total(dates=None, **columns):
    size = len(next(iter(columns.values())))
    arrays = {name: np.array(cells, float) for name, cells in columns.items()}
    return total_return(NavRows(OPEN[:size] if dates is None else dates, **arrays)).tolist()


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"nav": [1.2, 1.0], "dividend": [_, 0.2]}, [1, 1]),
        ({"nav": [2.0, 1.01], "split": [_, 2]}, [1, 1.01]),
        ({"nav": [2.0, 0.9], "split": [_, 2], "dividend": [_, 0.2]}, [1, 1]),
        ({"nav": [1.0, 1.1], "dividend": [0.5, _]}, [1, 1.1]),
        ({"income_per_10k": [0.5, 0.4]}, [1, 1.00004]),
        ({"income_per_10k": [0.5, -1], "nav": [1, 1]}, [1, 0.9999]),
    ],
)
def test_a_step_is_nav_times_split_plus_dividend_or_a_money_funds_income(columns, expected):
    assert total(**columns) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"nav": [1, 0.5], "adjusted": [3, 3.3], "dividend": [_, 0.1], "growth": [_, 0]}, [1, 1.1]),
        ({"nav": [1, 1.1, 1.21], "adjusted": [_, 5.5, 6.05]}, [1, 1.1, 1.21]),
        ({"nav": [1, 1.1, 1.21], "adjusted": [5, 5.5, _]}, [1, 1.1, 1.21]),
        ({"nav": [1, 1.1, 0.9], "adjusted": [5, _, 6]}, [1, 1.1, 1.2]),
        ({"nav": [1, _, 1.3], "adjusted": [5, 5.5, _]}, [1, 1.1, 1.3]),
        ({"nav": [1, _, 0.9], "adjusted": [5, 5.5, _], "dividend": [_, 0.2, _]}, [1, 1.1, 1.1]),
        ({"nav": [1, 1.1, _, _], "adjusted": [_, _, 5, 6]}, [1, 1.1, 1.1, 1.32]),
    ],
)
def test_adjusted_nav_is_used_as_it_is_on_the_rows_that_have_it(columns, expected):
    assert total(**columns) == pytest.approx(expected)


@pytest.mark.parametrize(("growth", "level"), [(0.0102, 1.01), (0.0098, 1.01), (0.0103, 1.0103)])
def test_growth_replaces_a_return_that_it_differs_from_by_over_two_basis_points(growth, level):
    assert total(nav=[1, 1.01], growth=[_, growth])[1] == pytest.approx(level)


def test_growth_does_not_replace_the_move_across_missing_trading_days():
    result = total(OPEN[:15:5], nav=[1, 1.02, 0.98], growth=[0, 0, 0])
    assert result == pytest.approx([1, 1.02, 0.98])


def test_growth_does_not_replace_a_stated_dividend_even_one_on_the_weekend():
    result = total(FRIDAY_TO_MONDAY, nav=[1.2, 1, 1], dividend=[_, 0.2, _], growth=[_, _, -0.1667])
    assert result == pytest.approx([1, 1, 1])


def test_growth_runs_from_the_last_trading_day_not_from_a_weekend_nav():
    result = total(FRIDAY_TO_MONDAY, nav=[1, 1.01, 0.82], growth=[_, 0.5, 0.02])
    assert result == pytest.approx([1, 1.01, 1.02])


@pytest.mark.parametrize(
    ("columns", "level"),
    [
        ({"nav": [1.2, 1.0], "accumulated": [1.2, 1.2]}, 1),
        ({"nav": [1.2, 1.012], "accumulated": [1.5, 1.512]}, 1.01),
        ({"nav": [2.0, 1.0], "accumulated": [2.0, 2.0]}, 1),
        ({"nav": [0.25, 1.0], "accumulated": [0.25, 0.25]}, 1),
        ({"nav": [1.2, 1.0], "accumulated": [1.2, 1.2], "dividend": [_, 0.08]}, 0.9),
        ({"nav": [1.2, 1.0], "accumulated": [1.2, 1.2], "growth": [_, -0.1667]}, 1),
        ({"nav": [1.2, 1.0], "accumulated": [1.2, 1.2], "growth": [_, 0.001]}, 1.001),
        ({"nav": [1.0, 1.05], "accumulated": [2.0, 2.1]}, 1.05),
    ],
)
def test_accumulated_nav_reveals_an_event_unless_better_evidence_is_stated(columns, level):
    assert total(**columns)[1] == pytest.approx(level)


@pytest.mark.parametrize("decimals", [3, 4])
@pytest.mark.parametrize(("splits", "paid"), [(1, 0), (1, 1.7), (1.14, 0.6), (3, 0.2), (0.01, 0)])
def test_past_splits_and_rounding_reveal_only_the_dividend_that_was_paid(splits, paid, decimals):
    walk = np.cumprod(1 + np.random.default_rng(5).normal(0, 0.015, 150)) / min(splits, 1)
    dividend = np.zeros(150)
    dividend[90] = round(walk[90] / 10, 3)
    nav = np.where(np.arange(150) < 90, walk, walk * 0.9).round(decimals)
    accumulated = ((nav + dividend.cumsum()) * splits + paid).round(decimals)

    steps = np.diff(np.log(total(nav=nav, accumulated=accumulated)))
    stated = np.diff(np.log(total(nav=nav, dividend=dividend)))
    assert np.flatnonzero(np.abs(steps - stated) > 1e-12).tolist() in ([], [89])
    assert steps[89] == pytest.approx(stated[89], abs=0.002)


def random_rows(seed, size):
    rng = np.random.default_rng(seed)
    nav = np.cumprod(1 + rng.normal(0, 0.02, size)).round(4)
    columns = {
        "nav": (nav, 0.9),
        "adjusted": (nav * 3, rng.choice([0, 0.3, 1])),
        "accumulated": (nav + np.cumsum(rng.random(size) < 0.1) / 10, rng.choice([0, 0.9])),
        "dividend": (np.full(size, 0.01), 0.05),
        "split": (np.full(size, 1.02), 0.05),
        "growth": (rng.normal(0, 0.02, size), rng.choice([0, 0.5])),
    }
    return {name: np.where(rng.random(size) < p, cells, _) for name, (cells, p) in columns.items()}


@given(st.integers(0, 10_000), st.integers(1, 39))
def test_later_rows_never_change_an_earlier_level(seed, cut):
    rows = random_rows(seed, 40)
    earlier = {name: cells[:cut] for name, cells in rows.items()}
    assert total(DAYS[:cut], **earlier) == pytest.approx(total(DAYS[:40], **rows)[:cut], rel=1e-12)


@given(st.integers(0, 10_000), st.lists(st.integers(0, 30), min_size=1, max_size=6))
def test_a_market_gives_each_class_its_own_levels_on_trading_days(seed, sizes):
    classes = [random_rows(seed + n, size) for n, size in enumerate(sizes)]
    joined = {name: np.concatenate([rows[name] for rows in classes]) for name in classes[0]}
    rows = NavRows(np.concatenate([DAYS[:size] for size in sizes]), **joined)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(levels, "BLOCK_POINTS", 40)
        market = market_levels([str(n) for n in range(len(sizes))], np.cumsum([0, *sizes]), rows)

    for n, (size, own) in enumerate(zip(sizes, classes, strict=True)):
        kept = is_trading_day(DAYS[:size]) & ~(np.isnan(own["nav"]) & np.isnan(own["adjusted"]))
        days, values = market.series(str(n))
        assert days.tolist() == DAYS[:size][kept].astype(int).tolist()
        assert values == pytest.approx(np.array(total(DAYS[:size], **own))[kept], rel=1e-12)


@pytest.mark.parametrize(
    ("name", "last", "within"),
    [
        ("基金净值数据.xlsx", 5.4006, 1e-4),
        ("159926_国债etf.csv", 1.0978, 1e-4),
        ("161725.csv", 1.0901, 1e-4),
        # The vendor's adjusted NAV reinvests seven dividends by a slightly different convention.
        ("每日基金净值与行情_100032_富国红利增强.xls", 2.6499, 0.03),
    ],
)
def test_unit_and_accumulated_nav_alone_give_a_real_funds_total_return(name, last, within):
    path = shared_data() / "exports" / name
    if name.endswith(".csv"):
        table = pd.read_csv(path, sep="[,|]", engine="python")
    else:
        table = pd.read_excel(path, engine="calamine")
    table = table.iloc[:, :3].set_axis(["date", "nav", "accumulated"], axis=1)
    table["date"] = pd.to_datetime(table["date"], errors="coerce")
    table = table.dropna().drop_duplicates().sort_values("date")
    result = total(table["date"].to_numpy(), nav=table["nav"], accumulated=table["accumulated"])
    assert result[-1] == pytest.approx(last, abs=within)
