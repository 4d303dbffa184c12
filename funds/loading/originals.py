"""Every file that changed something, kept under its SHA-256: the same file takes room once."""

import hashlib
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings
from django.utils.translation import gettext as _

from core.errors import Conflict, NotFound

Fingerprint = tuple[int, int]


def path_of(sha256: str) -> Path:
    return Path(settings.MEDIA_ROOT) / "originals" / sha256


@dataclass(frozen=True)
class Copy:
    temporary: Path
    sha256: str
    size: int

    def keep(self) -> None:
        self.temporary.replace(path_of(self.sha256))


def fingerprint(path: Path) -> Fingerprint:
    if not path.is_file():
        raise NotFound(_("%s is not a file.") % path)
    status = path.stat()
    return status.st_size, status.st_mtime_ns


@contextmanager
def copied(path: Path, as_read: Fingerprint) -> Iterator[Copy]:
    """A copy that is on disk already, and is removed at the end unless it was kept."""
    folder = path_of("any").parent
    folder.mkdir(parents=True, exist_ok=True)
    handle, name = tempfile.mkstemp(dir=folder, prefix=".")
    try:
        digest = hashlib.sha256()
        with os.fdopen(handle, "wb") as copy, path.open("rb") as source:
            while chunk := source.read(1 << 20):
                digest.update(chunk)
                copy.write(chunk)
            copy.flush()
            os.fsync(handle)
        if fingerprint(path) != as_read:
            raise Conflict(_("%s changed while it was being loaded. Load it again.") % path.name)
        yield Copy(Path(name), digest.hexdigest(), as_read[0])
    finally:
        Path(name).unlink(missing_ok=True)
