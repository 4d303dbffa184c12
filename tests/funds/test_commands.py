import gzip
import io

import pytest
from django.core.management import CommandError, call_command

from audit.models import Event
from funds.models import ShareClass

pytestmark = pytest.mark.django_db


def run(*words):
    out, err = io.StringIO(), io.StringIO()
    call_command(*map(str, words), "--lang", "en", stdout=out, stderr=err)
    return out.getvalue(), err.getvalue()


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "funds.csv").write_text("code,name\n000973,示例\n", encoding="utf-8")
    nav = b"code,date,nav\n000973,2024-01-02,1\n000973,2024-01-03,0.5\n"
    (tmp_path / "nav.csv.gz").write_bytes(gzip.compress(nav))
    (tmp_path / "published.csv").write_text("not for loading")
    return tmp_path


def test_load_all_prints_results_and_warns_apart(folder, analyst):
    out, err = run("load", "all", folder, "--as", "analyst")
    assert out.splitlines() == [
        "funds: 1 added, 0 changed, 0 unchanged, 0 skipped",
        "nav: 2 added, 0 changed, 0 unchanged, 0 skipped",
    ]
    assert "-50.0%" in err
    assert Event.objects.get(action="data.loaded").actor_name == "analyst"


def test_a_dry_run_says_that_it_stored_nothing(folder):
    assert "nothing was stored" in run("load", "all", folder, "--dry-run")[0]
    assert not ShareClass.objects.exists()


def test_export_prints_the_plain_form_with_total_return(folder):
    run("load", "all", folder)
    assert run("export", "nav", "--code", "973.OF")[0].splitlines() == [
        "code,date,nav,adjusted,income_per_10k,dividend,split,growth,accumulated,total_return",
        "000973,2024-01-02,1.0,,,,,,,1.0",
        "000973,2024-01-03,0.5,,,,,,,0.5",
    ]


def test_a_file_with_no_code_takes_it_from_the_flag(folder):
    run("load", "all", folder)
    (folder / "more.csv").write_text("date,nav\n2024-01-04,0.51\n")
    assert "1 added" in run("load", "nav", folder / "more.csv", "--code", "000973")[0]


@pytest.mark.parametrize(
    ("kind", "name", "cause"),
    [
        ("nav", "absent.csv", "not a file"),
        ("nav", "", "not a file"),
        ("all", "funds.csv", "not a folder"),
    ],
)
def test_a_wrong_path_is_refused_with_its_cause(folder, kind, name, cause):
    with pytest.raises(CommandError, match=cause):
        run("load", kind, folder / name)
