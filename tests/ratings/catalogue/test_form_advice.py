"""Who edits a method in its tables has seen no YAML, no quotes and no lines of a file."""

import re

import pytest
from django.utils import translation

from tests.ratings.catalogue.test_pages import filled

OF_A_FILE = re.compile(r"YAML|quotes|indent|line \d|引号|缩进|第 ?\d+ ?行|文件|\bfile\b")
FIELDS = ["method_id", "factors.type.weight", "factors.type.lookup.money"]
FIELDS += ["factors.drawdown.points.2.band", "factors.drawdown.points.2.gives", "grades.1.gives"]


@pytest.mark.parametrize(("language", "text"), [("en", "3 to 5"), ("zh-hans", "3到5")])
@pytest.mark.parametrize("name", FIELDS)
def test_a_fault_in_a_cell_gets_no_advice_for_files(name, language, text):
    with translation.override(language):
        form = filled("fullgoal-2022", {name: text})
        assert not form.is_valid()
    grids = [form.weights, *form.bands, *(grid for grid, _lookup in form.lookups)]
    said = [text for errors in form.errors.values() for text in errors]
    said += [text for grid in grids for text in grid.problems]
    assert [text for text in said if OF_A_FILE.search(text)] == []
