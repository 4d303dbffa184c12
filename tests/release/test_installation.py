"""An installation that a release itself made opens whole today, on either database."""

import json
from fnmatch import fnmatchcase

import pytest

from tests import needs
from tests.release.comparing import RELEASES, losses
from tests.suitability.conftest import SERVER

# What an upgrade is meant to change, and why.
CHANGED = {
    **dict.fromkeys(
        [
            "/stored/funds_fund/5/lock_months",
            "/api/funds/*000006*/lock_months",
            "/printed/export funds/6/14",
        ],
        "the fund's name shows a lock-up, which the release read as none",
    ),
    **dict.fromkeys(
        [
            "/stored/funds_fund/[67]/sector_theme",
            "/api/funds/*00000[78]*/sector_theme",
            "/printed/export funds/[78]/24",
        ],
        "the fund's name shows a sector, which the release read as none",
    ),
    "/api/approvals/*/reason": "the system's own reasons come in the reader's language",
    "/api/approvals/*/summary": "a fund that was held back was counted as raised",
    "/api/approvals/*14*/summary": "a rise that was held back was counted as raised",
    "/api/methods/*/ours/title": "a copied method had the same title as its original",
    "/stored/core_keptcount/*": "init forgets counts, which are worked out again",
    "/api/grade-changes/*/until": "it is the time of asking",
}


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_it_upgrades_verifies_shows_the_same_and_completes_a_sale(release, empty_site):
    if SERVER:
        needs.program("pg_restore")
    done = empty_site.python(
        release.parent / "tools" / "reopen.py", release, PYTHONPATH=str(needs.ROOT)
    )
    assert done.returncode == 0, done.stderr
    then, now = json.loads(done.stdout)

    ours = tuple(f"{app}_" for app in ("core", "audit", "funds", "ratings", "investors"))
    assert [
        name for name, rows in then["stored"].items() if name.startswith(ours) and not rows
    ] == []
    parts = ("stored", "api", "printed")
    lost = list(losses({part: then[part] for part in parts}, now))
    assert [one for one in lost if not any(fnmatchcase(one[0], meant) for meant in CHANGED)] == []
    assert now["closed_pages"] == []
    assert now["work"] == {"sales": ["completed", "completed"], "grade": "R2"}
    empty_site.run("verify")


def test_a_changed_value_a_lost_field_a_lost_record_and_a_moved_column_are_all_noticed():
    then = {"rows": [{"id": 1, "grade": "R2", "why": ""}, {"id": 2}], "header": ["code", "name"]}
    added = {"rows": [{"id": 3}, *then["rows"]], "header": ["code", "name", "new"], "more": 1}
    assert list(losses(then, added)) == []

    now = {"rows": [{"id": 1, "grade": "R1"}], "header": ["code", "new", "name"]}
    assert [path for path, *_values in losses(then, now)] == [
        "/rows/1/grade",
        "/rows/1/why",
        "/rows/2",
        "/header/1",
    ]
