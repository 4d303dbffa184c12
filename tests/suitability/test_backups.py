import json
import stat
import zipfile

import psycopg
import pytest

from tests import needs
from tests.suitability.conftest import SERVER, new_site
from tests.suitability.sites import CODES, RUN_WRITTEN, wait_for


@pytest.fixture(scope="module")
def archive(seeded, tmp_path_factory):
    if SERVER:
        needs.program("pg_dump")
    path = tmp_path_factory.mktemp("backup") / "backup.zip"
    seeded.run("backup", path)
    return path


def altered(archive, folder, change):
    """A copy that is a sound zip file, with members that `change` has altered."""
    with zipfile.ZipFile(archive) as source:
        members = {name: source.read(name) for name in source.namelist()}
    manifest = json.loads(members.pop("manifest.json"))
    change(members, manifest)
    with zipfile.ZipFile(folder / "altered.zip", "w") as target:
        for name, content in (members | {"manifest.json": json.dumps(manifest)}).items():
            target.writestr(name, content)
    return folder / "altered.zip"


def stored_files(site):
    files = [site.home / "secret-key", *(site.home / "files").rglob("*")]
    return {path.relative_to(site.home): path.read_bytes() for path in files if path.is_file()}


def test_a_backup_taken_during_a_write_restores_to_identical_grades_and_evidence(
    site, archive, tmp_path
):
    site.serve(fault=("pause", RUN_WRITTEN))
    grades = [site.api("auditor", f"grades/{code}/") for code in CODES]
    evidence = site.python("-m", "tests.suitability.evidence")
    assert "信用事件" in evidence.stdout, evidence.stderr
    run = site.request_run()
    wait_for(site.fault_mark.exists)

    backup = site.run("backup", tmp_path).strip()

    with new_site(tmp_path) as restored:
        restored.run("restore", backup)
        restored.run("init")
        restored.run("verify")
        assert restored.results(run) == 0
        assert restored.python("-m", "tests.suitability.evidence").stdout == evidence.stdout
        assert stored_files(restored) == stored_files(site)
        assert len(stored_files(site)) > len(CODES)

        restored.tokens = site.tokens
        restored.serve()
        assert [restored.api("auditor", f"grades/{code}/") for code in CODES] == grades
        restored.wait_for_run(run)
        with pytest.raises(Exception, match="append-only"):
            restored.value("DELETE FROM audit_event")


def test_only_its_owner_can_read_a_backup(archive):
    assert stat.S_IMODE(archive.stat().st_mode) == 0o600


def test_a_backup_overwrites_no_file_and_a_restore_no_database(seeded, archive):
    before = archive.read_bytes()
    assert "exists already" in seeded.refusal("backup", archive)
    assert archive.read_bytes() == before
    assert "not empty" in seeded.refusal("restore", archive)


def test_a_backup_of_the_wrong_folder_is_refused_rather_than_empty(empty_site, tmp_path):
    assert "database is empty" in empty_site.refusal("backup", tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_a_faulty_backup_is_refused_before_anything_is_restored(empty_site, archive, tmp_path):
    def change_a_file(members, manifest):
        members[max(name for name in members if name.startswith("files/"))] += b"x"

    def leave_the_folder(members, manifest):
        members["files/../../outside"] = members["secret-key"]
        manifest["sha256"]["files/../../outside"] = manifest["sha256"]["secret-key"]

    for change, cause in [
        (change_a_file, "damaged"),
        (leave_the_folder, "damaged"),
        (lambda members, manifest: members.pop("database"), "damaged"),
        (lambda members, manifest: manifest.update(release="99.0.0"), "upgrade first"),
        (lambda members, manifest: manifest.update(database="other"), "other database"),
    ]:
        assert cause in empty_site.refusal("restore", altered(archive, tmp_path, change))
    (tmp_path / "short.zip").write_bytes(archive.read_bytes()[:-100])
    assert "damaged" in empty_site.refusal("restore", tmp_path / "short.zip")

    assert [path.name for path in stored_files(empty_site)] == ["secret-key"]
    assert "database is empty" in empty_site.refusal("backup", tmp_path)


def test_a_backup_that_is_killed_leaves_no_copy_of_the_database(seeded, tmp_path):
    script = (
        "import os, zipfile; from suitability import cli;"
        "zipfile.ZipFile.writestr = lambda *_: os.kill(os.getpid(), 9); cli.main()"
    )
    assert seeded.python("-c", script, "backup", tmp_path).returncode == -9
    assert list(tmp_path.iterdir()) == []


def test_a_dump_that_this_server_could_not_restore_is_refused_when_it_is_made(tmp_path_factory):
    """As pg_dump 17 does for a server of 16 or earlier, with `transaction_timeout`."""
    programs, backups = tmp_path_factory.mktemp("programs"), tmp_path_factory.mktemp("backups")
    newer = programs / "pg_restore"
    newer.write_text(f'#!/bin/sh\necho "SET of_tomorrow = 0;"; {needs.program("pg_restore")} "$@"')
    newer.chmod(0o755)
    with new_site(tmp_path_factory.mktemp("site"), needs.postgres()) as site:
        with psycopg.connect(site.env["DATABASE_URL"]) as database:
            database.execute("CREATE TABLE anything (id int)")
        assert "too new" in site.refusal("backup", backups, PATH=f"{programs}:{site.env['PATH']}")
    assert list(backups.iterdir()) == []
