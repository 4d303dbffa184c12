import errno
import os
import zipfile

import pytest
from django.core.management import CommandError, call_command

from core.files import appearing_whole


@pytest.fixture(params=["unnamed", "named"], autouse=True)
def _either_kind_of_file_system(request, monkeypatch):
    if request.param == "named":
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)


def test_a_file_replaces_the_old_one_only_once_it_is_whole_and_keeps_its_rights(tmp_path):
    target = tmp_path / "grades.csv"
    target.write_bytes(b"old")
    target.chmod(0o600)
    with appearing_whole(target) as file:
        file.write(b"new")
        file.flush()
        assert target.read_bytes() == b"old"
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]
    assert target.stat().st_mode & 0o777 == 0o600


def test_a_write_that_fails_leaves_nothing(tmp_path):
    def write():
        with appearing_whole(tmp_path / "grades.csv") as file:
            file.write(b"half")
            raise OSError("No space left on device")

    with pytest.raises(OSError, match="No space"):
        write()
    assert list(tmp_path.iterdir()) == []


@pytest.mark.django_db
@pytest.mark.filterwarnings("error")
def test_an_export_that_meets_a_full_disk_says_so_and_keeps_the_old_file(tmp_path, monkeypatch):
    def no_space(*arguments, **options):
        raise OSError(errno.ENOSPC, "No space left on device")

    target = tmp_path / "funds.xlsx"
    target.write_text("yesterday's")
    monkeypatch.setattr(zipfile.ZipFile, "write", no_space)
    with pytest.raises(CommandError, match="No space left"):
        call_command("export", "funds", "--out", str(target))
    assert [file.read_text() for file in tmp_path.iterdir()] == ["yesterday's"]
