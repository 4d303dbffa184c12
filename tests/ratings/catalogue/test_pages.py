import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from ratings import methods
from ratings.catalogue import versions
from ratings.catalogue.editing import Editor
from ratings.catalogue.forms import TablesForm
from ratings.models import MethodVersion
from tests.markets import add_fund, load_rows
from tests.ratings.runs.helpers import run_method


def filled(method, changes):
    version = versions.active_version(method)
    blank = TablesForm(version=version)
    assert set(changes) <= set(blank.fields)
    data = {field.name: field.value() or "" for field in blank} | {"reason": "stricter"} | changes
    return TablesForm(version=version, data=data)


@pytest.mark.parametrize("method", methods.bundled())
def test_a_form_left_as_it_is_gives_the_same_file(method):
    form = filled(method, {})
    assert form.is_valid()
    assert form.text == methods.bundled()[method]


def test_weights_bands_and_categories_are_edited_in_one_form(pages, analyst):
    form = filled(
        "standard-2026",
        {
            "method_id": "ours",
            "title_en": 'Ours: "no" # 1',
            "factors.volatility.weight.established": "48%",
            "factors.benchmark.weight.established": "4%",
            "factors.volatility.points.8.band": "[25%, 40%)",
            "factors.volatility.points.8.gives": "95",
            "factors.volatility.points.9.band": ">= 40%",
            "factors.volatility.points.9.gives": "100",
            "values.category_floor.lookup.equity": "R4",
        },
    )
    assert pages(analyst).post("/methods/standard-2026/1/edit/", form.data).status_code == 302
    ours = MethodVersion.objects.get(method_id="ours").method
    assert ours.title.en == 'Ours: "no" # 1'
    assert ours.factors["benchmark"].weight == {"new": 0.02, "established": 0.04}
    assert ours.factors["volatility"].bands.results[-2:].tolist() == [95, 100]
    floors = ours.values["category_floor"].lookup
    assert [floors.row(one, "ordinary").result.constant for one in ("equity", "equity_index")] == [
        4,
        3,
    ]


def test_a_fault_shows_beside_the_table_that_has_it():
    gap = filled("fullgoal-2022", {"factors.drawdown.points.2.band": "(4%, 10%]"})
    assert not gap.is_valid()
    assert [grid.title for grid in gap.bands if grid.problems] == ["Maximum drawdown"]
    heavy = filled("fullgoal-2022", {"factors.type.weight": "70%"})
    assert not heavy.is_valid()
    assert "110%" in heavy.weights.problems[0]


@pytest.mark.parametrize("text", ["", "{", "a\nb: [", "'", "#", "*x", "1e999", "😀"])
def test_whatever_is_typed_in_a_cell_is_refused_and_never_read_as_yaml(text):
    assert not filled("fullgoal-2022", {"factors.type.lookup.money": text}).is_valid()


def test_editing_keeps_comments():
    editor = Editor("points:  # ours\n  a: 1  # low\n  b: 2\n\n# next\nc: 3\n")
    editor.put(("points",), [("a", "5"), ("b", "2")])
    editor.put(("c",), [("x y", "1")])
    assert editor.text() == 'points:  # ours\n  a: 5  # low\n  b: 2\n\n# next\nc: {"x y": 1}\n'


def test_an_uploaded_files_fault_is_shown_with_its_line_and_the_file_is_kept(pages, analyst):
    text = methods.bundled()["fullgoal-2022"].replace("formula: scope_complexity", "formula: scop")
    form = {"file": SimpleUploadedFile("ours.yaml", text.encode()), "reason": "ours"}
    response = pages(analyst).post("/methods/new/import/", form)
    assert response.context["form"].excerpts[0]["source"].strip() == "formula: scop"
    assert response.context["form"]["source"].value() == text


@pytest.mark.parametrize("method", methods.bundled())
def test_only_our_own_methods_pass_the_check_and_each_reads_as_tables(pages, auditor, method):
    client = pages(auditor)
    assert client.get(f"/methods/{method}/1/check/").context["check"].passed == (
        method in (methods.DEFAULT, methods.RECOMMENDED)
    )
    assert "<table>" in client.get(f"/methods/{method}/").text


def test_the_check_lists_a_higher_stock_cap_with_a_lower_grade(pages, auditor):
    add_fund("000001", category="hybrid_bond", stock_max=0.4)
    add_fund("000002", category="hybrid_bond", stock_max=0.2)
    grades = {"000001": "R2", "000002": "R3"}
    usual = {"date": "2025-09-01", "source": "third_party"}
    load_rows("grades", [{"code": code, "grade": grade, **usual} for code, grade in grades.items()])
    run_method("fullgoal-2022")
    (row,) = pages(auditor).get("/methods/fullgoal-2022/1/check/").context["rows"]
    assert (row.record["code"], row.record["other_code"]) == ("000001", "000002")


def test_a_distributor_reads_the_disclosure_of_approved_methods_only(pages, analyst, distributor):
    pages(analyst).post("/methods/harvest/1/edit/", filled("harvest", {"method_id": "ours"}).data)
    assert MethodVersion.objects.filter(method_id="ours").exists()
    client = pages(distributor)
    assert "[25%, ∞)" in client.get("/disclosure/").text
    assert client.get("/disclosure/ours/").status_code == 404
