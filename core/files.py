"""Writing a file so that it appears whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO


@contextmanager
def appearing_whole(target: Path, mode: int = 0o666) -> Iterator[IO[bytes]]:
    """A file that takes the name `target` once the block has ended and it is on disk.

    On Linux it has no name until then, so a killed process leaves nothing. Where the file system
    cannot do that, it is `TARGET.….partial` meanwhile, in plain sight.
    """
    if target.exists() and not target.is_file():  # a pipe or a device, such as /dev/stdout
        with target.open("wb") as stream:
            yield stream
        return
    target = target.resolve()
    if target.exists():
        mode = target.stat().st_mode & 0o777
    partial = target.with_name(f"{target.name}.{secrets.token_hex(4)}.partial")
    unnamed = _open_unnamed(target.parent, mode)
    try:
        flags = os.O_RDWR | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
        with os.fdopen(unnamed or os.open(partial, flags, mode), "w+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
            if unnamed:
                # Only with a folder's descriptor does Python follow the link in /proc.
                os.link(f"/proc/self/fd/{unnamed}", partial, src_dir_fd=unnamed)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def _open_unnamed(folder: Path, mode: int) -> int | None:
    if hasattr(os, "O_TMPFILE") and Path("/proc/self/fd").is_dir():
        with suppress(OSError):
            return os.open(folder, os.O_RDWR | os.O_TMPFILE, mode)
    return None
