"""Declaring and using inputs in the drafting form."""

import json

import pytest

from ratings import methods
from ratings.catalogue import versions
from ratings.catalogue.editing import extended
from ratings.engine import load_method
from ratings.engine.language.document import read_document
from tests.markets import operator
from tests.ratings.catalogue.test_pages import filled
from tests.ratings.engine.test_own_inputs import CARD

BANDS = [("[0, 3)", "4"), (">= 3", "1")]
ROOM = {"factors.experience.weight": "30%"}


def new_input(rows, at=1, **settings):
    given = {
        "title_zh": "示例 # {项}",
        "name": "extra",
        "holds": "number",
        "use": "floor",
    } | settings
    for number, (when, gives) in enumerate(rows, start=1):
        given |= {f"when_{number}": when, f"gives_{number}": gives}
    return {f"input{at}-{key}": value for key, value in ({"of": "fund"} | given).items()}


def filled_in(method, changes):
    """`filled`, with the cells of the forms for new inputs."""
    form = filled(method, {key: one for key, one in changes.items() if "-" not in key})
    return type(form)(version=versions.active_version(method), data=form.data | changes)


def test_a_number_becomes_a_factor_and_a_flag_a_floor(card):
    number = new_input(BANDS, use="quantitative", weight="20%", holds="months", max="600")
    flag = new_input([("是", "R4"), ("否", "R1")], 2, name="probed", holds="flag", of="company")
    form = filled_in("card", ROOM | number | flag)
    assert form.is_valid(), form.errors
    method = load_method(form.text)
    extra, probed = method.inputs_read["extra"], method.inputs_read["probed"]
    assert (extra.title.en, extra.unit, extra.quantity.high) == ("示例 # {项}", "months", 600)
    assert (probed.type, probed.of, method.factors["extra_points"].weight) == (
        "flag",
        "company",
        {"": 0.2},
    )
    assert [row.choices for row in method.values["probed_grade"].lookup.rows] == [
        ("true",),
        ("false",),
    ]
    assert list(method.floors) == ["trouble", "probed"]


@pytest.mark.parametrize("method", methods.bundled())
def test_any_bundled_method_takes_an_input_and_keeps_its_own_text(db, method):
    before = methods.bundled()[method]
    versions.activate(versions.add(method, before, actor=operator()), actor=operator())
    form = filled_in(method, new_input([("好", "R1"), ("差", "R4")], holds="choice"))
    assert form.is_valid(), form.errors
    assert list(load_method(form.text).inputs_read["extra"].choices) == ["好", "差"]
    lines = iter(form.text.splitlines())
    assert all(line in lines for line in before.splitlines())


def test_a_file_written_on_one_line_is_extended_too():
    entry, text = {"title": "x", "type": "flag"}, json.dumps(read_document(CARD).data)
    for section in ("inputs", "values"):
        text = extended(text, section, "extra", entry)
        assert read_document(text).data[section]["extra"] == entry


def test_an_inputs_limits_and_its_table_are_edited(card):
    assert filled_in("card", {}).is_valid()
    changes = {"inputs.tenure.max": "60", "inputs.tenure.valid_months": ""}
    changes |= {"inputs.controls.title_en": "Checks", "factors.oversight.lookup.fair": "3"}
    form = filled_in("card", changes)
    assert form.is_valid(), form.errors
    method = load_method(form.text)
    tenure, controls = method.inputs["tenure"], method.inputs["controls"]
    assert (tenure.quantity.high, tenure.valid_months, controls.title.en) == (60, None, "Checks")
    assert controls.choices == card.method.inputs["controls"].choices
    assert [row.result.constant for row in method.factors["oversight"].lookup.rows] == [1, 4, 3]


@pytest.mark.parametrize(
    ("rows", "settings", "field", "words"),
    [
        (BANDS, {"name": ""}, "name", "required"),
        (BANDS, {"name": "Ex.tra"}, "name", "Lower-case"),
        (BANDS, {"name": "tenure"}, "name", "duplicate"),
        (BANDS, {"name": "qdii"}, "name", "is taken"),
        (BANDS, {"weight": ""}, "weight", "required"),
        (BANDS, {"use": "floor"}, "weight", "no weight"),
        (BANDS, {"max": "-1"}, "max", "over the lowest"),
        (BANDS[:1], {}, "__all__", "gap"),
        ([*BANDS, BANDS[0]], {}, "__all__", "one row"),
        (BANDS, {"holds": "flag"}, "__all__", "yes and no"),
        (BANDS[1:], {"holds": "choice"}, "__all__", "two choices"),
    ],
)
def test_a_slip_in_a_new_input_is_marked_where_it_is(card, rows, settings, field, words):
    form = filled_in(
        "card", ROOM | new_input(rows, **{"use": "qualitative", "weight": "20%"} | settings)
    )
    assert not form.is_valid()
    assert words in " ".join(form.new_inputs[0].errors[field])
