import pytest
from django.conf import settings

from core import jobs
from ratings import preparing
from ratings.catalogue import versions
from ratings.grades import publishing
from ratings.lab import trials
from ratings.runs import storage
from tests.markets import operator
from tests.ratings.runs.helpers import AS_OF, add_funds, run_method

FOLDER = settings.CACHES["results"]["LOCATION"]


def test_a_large_runs_pages_find_their_work_done_at_the_first_visit(pages, compliance, monkeypatch):
    monkeypatch.setattr(preparing, "LARGE", 2)
    add_funds(3)
    run = run_method()
    proposal = publishing.submit(run, actor=operator(), reason="示例")
    other = versions.active_version("guosen")
    what_if = trials.request_what_if(other, run.version, AS_OF, actor=operator())
    jobs.run_pending()
    prepared = sorted(FOLDER.iterdir())

    for address in [
        *(proposal.get_absolute_url(), what_if.get_absolute_url()),
        *("/lab/comparison/", "/missing-inputs/", "/methods/standard-2026/1/check/"),
    ]:
        assert pages(compliance).get(address).status_code == 200
    assert sorted(FOLDER.iterdir()) == prepared


@pytest.mark.parametrize("kept", [0, 5, -5])
def test_a_file_that_was_cut_short_is_worked_out_again(kept):
    assert storage.remembered("example", [], lambda: 1) == 1
    assert storage.remembered("example", [], lambda: 2) == 1
    (file,) = FOLDER.iterdir()
    file.write_bytes(file.read_bytes()[:kept])
    assert storage.remembered("example", [], lambda: 3) == 3
