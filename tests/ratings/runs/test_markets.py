"""The main job on four markets, against results computed by a separate implementation."""

import pytest

from tests.markets import AS_OF
from tests.needs import shared_data
from tests.ratings.runs.helpers import by_code, command
from tests.tampering import faults


def outcome(row):
    score = pytest.approx(float(row["score"]), abs=1e-4) if row["score"] else None
    return row["grade"], row["grade_low"], row["status"], score


@pytest.mark.parametrize("market", AS_OF)
def test_load_all_then_rate_gives_the_expected_results_of_every_method(market):
    folder = shared_data() / market
    command("load", "all", folder)
    expected_files = sorted((folder / "expected").glob("*.csv"))
    assert expected_files
    for path in expected_files:
        printed, _ = command("rate", "--method", path.stem, "--as-of", AS_OF[market])
        ours = {
            code: (
                row["grade"],
                row["grade_low"],
                row["status"],
                float(row["score"]) if row["score"] else None,
            )
            for code, row in by_code(printed).items()
        }
        expected = by_code(path.read_text(encoding="utf-8"))
        assert ours == {code: outcome(row) for code, row in expected.items()}, path.stem
    command("rate", "--as-of", AS_OF[market])
    assert faults() == []
