"""Each release's routes, fields, commands, flags, columns, variables and Python names stay."""

import pytest

from tests.needs import ROOT
from tests.release.comparing import RELEASES
from tests.release.tools import names


def broken(released, today):
    """Names that have gone, and what is newly asked of those who call a released name."""
    gone = {line for line in released - today if not line.startswith(names.NEEDED)}
    callable_then = {line.partition(": ")[0] for line in released}
    asked = {
        line
        for line in today - released
        if line.startswith(names.NEEDED)
        and line.removeprefix(names.NEEDED).partition(": ")[0] in callable_then
    }
    return sorted(gone | asked)


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_no_name_has_gone_and_nothing_more_is_required(release, db):
    released = set((release / "names.txt").read_text("utf-8").splitlines())
    assert broken(released, set(names.all_names())) == []


def test_a_lost_flag_and_a_newly_required_one_are_noticed_but_a_new_command_is_free():
    released = {"command rate", "command rate --out", "needs command rate: --method"}
    today = {"command rate", "needs command rate: --as-of", "command new", "needs command new: #1"}
    assert broken(released, today) == ["command rate --out", "needs command rate: --as-of"]


def test_the_manual_lists_the_python_names_that_are_kept():
    manual = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    rows = {line.split("`")[1]: line for line in manual.splitlines() if line.startswith("| `")}
    for module, offered in names.PYTHON.items():
        assert [name for name in offered.split() if f"`{name}`" not in rows[module]] == []
