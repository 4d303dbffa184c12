"""A stored run reads as it did, whatever became of its funds, its method or the engine."""

import pytest
from django.core.management import CommandError

from funds.services.terms import edit_terms
from ratings import engine
from ratings.catalogue import drafts, versions
from ratings.models import Run
from ratings.runs import checks
from tests.markets import add_fund
from tests.ratings.runs.helpers import command, run_method


def test_a_run_shows_filters_and_sorts_by_the_category_of_its_day(pages, analyst):
    add_fund("000001", category="money")
    add_fund("000002", category="equity")
    run, client = run_method(), pages(analyst)
    edit_terms({"000001": {"category": "bond_pure"}}, actor=analyst, reason="Converted")

    def listed(**query):
        rows = client.get(run.get_absolute_url(), query).context["rows"]
        return [(row.record.code, row.get_cell_value("category")) for row in rows]

    money, equity = listed()
    assert "money" in money[1].lower()
    assert listed(category="money") == [money]
    assert listed(category="bond_pure") == []
    assert listed(sort="category") == [equity, money]


def test_a_copy_that_keeps_its_originals_title_is_told_from_it(pages, analyst):
    original = versions.active_version("harvest")
    text = original.text.replace("id: harvest", "id: ours")
    copy = drafts.save(text, actor=analyst, reason="Ours", based_on=original)
    versions.activate(copy, actor=analyst)
    revised = drafts.save(original.text + "# revised\n", actor=analyst, reason="Revised")
    assert copy.title == f"{original.title} [ours]"
    assert revised.title == original.title

    add_fund()
    run, client = run_method("ours"), pages(analyst)
    for address in ("/funds/", "/runs/", "/missing-inputs/", f"/runs/{run.pk}/results/000001/"):
        page = client.get(address).text
        assert page.count(copy.title) >= 1, address
        assert address == "/runs/" or page.count(original.title) == page.count(copy.title), address


def test_a_later_engines_other_answer_is_no_tampering_but_the_same_engines_is(monkeypatch):
    add_fund()
    run = run_method()
    assert run.engine_version == engine.VERSION
    monkeypatch.setattr(
        engine, "recompute", lambda _method, records: [one | {"score": -1} for one in records]
    )
    with pytest.raises(CommandError):
        command("verify")

    monkeypatch.setattr(engine, "VERSION", engine.VERSION + 1)
    assert "This is no fault" in "".join(command("verify"))

    Run.objects.update(engine=engine.VERSION + 1)
    assert "not as the ledger recorded" in str(list(checks.check_runs()))
