"""One zip file with the database, the stored files and the secret key, and a hash of each."""

import hashlib
import json
import os
import re
import shutil
import tempfile
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path
from typing import IO

from django.conf import settings
from django.db import connection
from django.utils import timezone
from django.utils.translation import gettext as _

from core.errors import Conflict, Refusal
from core.files import appearing_whole
from suitability import __version__
from suitability.operations import dumps
from suitability.settings.environment import SECRET_KEY_FILE

FORMAT = 1
MANIFEST = "manifest.json"
DATABASE = "database"
SECRET_KEY = SECRET_KEY_FILE.name
FILES = "files/"


def back_up(target: Path) -> None:
    """The archive appears whole or not at all, and only its owner can read it."""
    if target.exists():
        raise Conflict(_("%s exists already, and a backup overwrites nothing.") % target)
    if not target.parent.is_dir():
        raise Refusal(_("There is no folder %s.") % target.parent)
    if dumps.is_empty():
        raise Refusal(_("The database is empty: check SUITABILITY_HOME and DATABASE_URL."))
    # The database first: a file is stored before the row that names it, so none is missed.
    with (
        dumps.unnamed_dump(target.parent) as database,
        appearing_whole(target, 0o600) as file,
    ):
        _pack(database, {SECRET_KEY: SECRET_KEY_FILE} | _stored_files(), file)


def restore(source: Path) -> None:
    """Into an empty database. Nothing changes until the whole archive has passed its checks."""
    if not dumps.is_empty():
        raise Conflict(
            _(
                "The database is not empty, and a restore overwrites nothing. Point "
                "SUITABILITY_HOME, and DATABASE_URL if set, at new ones, and do not run `init` yet."
            )
        )
    with tempfile.TemporaryDirectory(dir=settings.SUITABILITY_HOME, prefix=".restore-") as folder:
        scratch = Path(folder)
        hashes = _unpack(source, scratch)
        places = {
            name: Path(settings.MEDIA_ROOT, name.removeprefix(FILES))
            for name in hashes
            if name.startswith(FILES)
        }
        for name, place in places.items():
            if place.exists() and _hash_of(place) != hashes[name]:
                raise Conflict(_("%s exists already, and differs from the backup's.") % place)
        if SECRET_KEY in hashes:
            (scratch / SECRET_KEY).chmod(0o600)
            places[SECRET_KEY] = SECRET_KEY_FILE
        for name, place in places.items():
            place.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(scratch / name, place)
        dumps.load(scratch / DATABASE)  # last, so that a restore that was cut off can be repeated


def _stored_files() -> dict[str, Path]:
    root = Path(settings.MEDIA_ROOT)
    paths = sorted(path for path in root.rglob("*") if path.is_file())
    return {FILES + path.relative_to(root).as_posix(): path for path in paths}


def _pack(database: IO[bytes], sources: dict[str, Path], file: IO[bytes]) -> None:
    hashes = {}
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open(DATABASE, "w", force_zip64=True) as member:
            hashes[DATABASE] = _copy(database, member)
        for name, path in sources.items():
            with (
                suppress(FileNotFoundError),  # an upload that was discarded meanwhile
                path.open("rb") as source,
                archive.open(name, "w", force_zip64=True) as member,
            ):
                hashes[name] = _copy(source, member)
        manifest = {
            "format": FORMAT,
            "release": __version__,
            "made_at": timezone.now().isoformat(),
            "database": connection.vendor,
            "sha256": hashes,
        }
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1))


def _unpack(source: Path, folder: Path) -> dict[str, str]:
    damaged = _("%s is not a backup, or is damaged.") % source
    try:
        with zipfile.ZipFile(source) as archive:
            manifest = json.loads(archive.read(MANIFEST))
            _require_restorable(manifest)
            hashes: dict[str, str] = manifest["sha256"]
            for name in sorted({DATABASE, *hashes}):
                place = folder / name
                if not place.resolve().is_relative_to(folder) or ".." in Path(name).parts:
                    raise Refusal(f"{damaged} ({name})")
                place.parent.mkdir(parents=True, exist_ok=True)
                with archive.open(name) as member, place.open("wb") as file:
                    if _copy(member, file) != hashes[name]:
                        raise Refusal(f"{damaged} ({name})")
                    _flush(file)
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        KeyError,
        RuntimeError,
        TypeError,
        ValueError,
    ) as error:
        raise Refusal(damaged) from error
    return hashes


def _require_restorable(manifest: dict[str, object]) -> None:
    if manifest["format"] != FORMAT or _numbers(manifest["release"]) > _numbers(__version__):
        raise Refusal(_("The backup is from release %s: upgrade first.") % manifest["release"])
    if manifest["database"] != connection.vendor:
        raise Refusal(
            _("The backup is of a %(theirs)s database, and this one is %(ours)s.")
            % {"theirs": manifest["database"], "ours": connection.vendor}
        )


def _numbers(release: object) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", str(release))[:3]]


def _copy(source: IO[bytes], target: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while block := source.read(1 << 20):
        digest.update(block)
        target.write(block)
    return digest.hexdigest()


def _hash_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _flush(file: IO[bytes]) -> None:
    file.flush()
    os.fsync(file.fileno())
