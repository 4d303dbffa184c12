"""From a file of any format to one or more streams of delimited text.

The format is told by the first bytes: vendors give the name .xls to xlsx, to HTML and to text.
"""

import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from tempfile import mkdtemp
from typing import Any

from django.utils.translation import gettext as _

from funds.reading import limits, markup, workbooks
from funds.reading.decoding import Decoder
from funds.reading.problems import refuse

FIRST_CHUNK = limits.MB // 2
CHUNK = 8 * limits.MB
_DEEPEST = 2
_DAMAGE = (EOFError, OSError, zlib.error, zipfile.BadZipFile, lzma.LZMAError, ValueError)
_TABLES = {".csv", ".tsv", ".txt", ".xls", ".xlsx", ".xlsm", ".xlsb", ".ods", ".gz", ".zip", ""}
_OTHER_FORMATS = (
    b"%PDF",
    b"Rar!",
    b"7z\xbc\xaf",
    b"\x89PNG",
    b"\xff\xd8\xff",
    b"PAR1",
    b'{"',
    b'[{"',
    b"\xfd7zXZ",
)

# An open stream, and a function that says how many of the file's own bytes have been read.
Opened = tuple[Any, Callable[[], float]]


@dataclass(frozen=True)
class Source:
    file: str  # as the user named it
    open: Callable[[], AbstractContextManager[Opened]]
    size: int
    part: str = ""  # a sheet, or a file in an archive
    formats: tuple[str, ...] = ()
    converted: bool = False  # written by us from a workbook: UTF-8, with commas
    hidden: bool = False

    @property
    def name(self) -> str:
        return f"{self.file} [{self.part}]" if self.part else self.file

    def chunks(self, progress: Callable[[float], None] | None = None) -> Iterator[bytes]:
        """The unpacked bytes, within the limits."""
        unpacked = 0
        try:
            with self.open() as (stream, consumed):
                while chunk := stream.read(CHUNK if unpacked else FIRST_CHUNK):
                    unpacked += len(chunk)
                    _check_unpacked(self.name, unpacked, consumed(), limits.UNPACKED_BYTES)
                    if progress:
                        progress(min(consumed() / self.size, 1))
                    yield chunk
        except (*_DAMAGE, RuntimeError) as error:  # the last: a password, or an unknown packing
            raise _damaged(self.name) from error


def sources_of(path: Path, name: str, scratch: Path, encoding: str | None) -> list[Source]:
    try:
        with path.open("rb") as stream:
            if not stream.seekable():  # a pipe can be read only once
                path = _spill(
                    name, iter(partial(stream.read, CHUNK), b""), scratch, limits.FILE_BYTES
                )
        size = path.stat().st_size
    except OSError as error:
        raise refuse(name, _("The file cannot be opened: %s.") % error.strerror) from error
    if size > limits.FILE_BYTES:
        raise refuse(name, too_large(limits.FILE_BYTES))
    return _expand(Source(name, partial(_open_plain, path), size), path, scratch, encoding)


def too_large(limit: int) -> str:
    return _("The file is over the limit of %s MB. Split it into several files.") % (
        limit // limits.MB
    )


def _expand(source: Source, path: Path | None, scratch: Path, encoding: str | None) -> list[Source]:
    start = next(source.chunks(), b"")
    if start.startswith(_OTHER_FORMATS):
        raise refuse(source.name, _("This is not a CSV, TSV, xls, xlsx, gzip or zip file."))
    if markup.is_markup(start):
        text = Decoder(source.name, encoding).decode(source.chunks())
        sheets = markup.convert(source.name, text, Path(mkdtemp(dir=scratch)))
        return _sheets(source, "html", sheets)
    if not start.startswith((b"\x1f\x8b", b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")):
        return [replace(source, formats=(*source.formats, "csv"))]

    if len(source.formats) > _DEEPEST:
        raise refuse(source.name, _("The file has archives inside archives. Unpack it first."))
    path = path or _spill(source.name, source.chunks(), scratch, limits.WORKBOOK_BYTES)
    size = path.stat().st_size
    if start.startswith(b"\x1f\x8b"):
        formats = (*source.formats, "gzip")
        inner = replace(source, open=partial(_open_gzip, path), size=size, formats=formats)
        return _expand(inner, None, scratch, encoding)

    members = _members(source.name, path) if start.startswith(b"PK") else None
    unpacked = sum(member.file_size for member in members or [])
    if members is None or any(m.filename in ("[Content_Types].xml", "mimetype") for m in members):
        _check_unpacked(source.name, unpacked or size, size, limits.WORKBOOK_BYTES)
        sheets = workbooks.convert(source.name, path, Path(mkdtemp(dir=scratch)))
        return _sheets(source, "xlsx" if members else "xls", sheets)

    _check_unpacked(source.name, unpacked, size, limits.UNPACKED_BYTES)
    tables = [member for member in members if _is_table(member)]
    found: list[Source] = []
    for member in tables:
        inner = Source(
            source.file,
            partial(_open_member, path, member),
            max(member.compress_size, 1),
            "/".join(filter(None, [source.part, _member_name(member)])),
            (*source.formats, "zip"),
        )
        found += _expand(inner, None, scratch, encoding)
        if max(len(found), len(tables)) > limits.PARTS:
            raise refuse(source.name, workbooks.too_many_parts())
    return found


def _sheets(book: Source, format: str, sheets: list[workbooks.Sheet]) -> list[Source]:
    return [
        Source(
            book.file,
            partial(_open_plain, sheet.path),
            sheet.path.stat().st_size,
            "/".join(filter(None, [book.part, sheet.name])),
            (*book.formats, format),
            converted=True,
            hidden=sheet.hidden,
        )
        for sheet in sheets
    ]


def _members(name: str, path: Path) -> list[zipfile.ZipInfo]:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.infolist()
    except (*_DAMAGE, RuntimeError) as error:
        raise _damaged(name) from error


def _is_table(member: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(member.filename)
    litter = path.name.startswith((".", "~$")) or "__MACOSX" in path.parts
    return not member.is_dir() and not litter and path.suffix.lower() in _TABLES


def _member_name(member: zipfile.ZipInfo) -> str:
    """Archives made on Chinese Windows hold GBK names and do not say so."""
    if not member.flag_bits & 0x800:
        for encoding in ("utf-8", "gb18030"):
            try:
                return member.filename.encode("cp437").decode(encoding)
            except UnicodeError:
                continue
    return member.filename


def _check_unpacked(name: str, unpacked: int, packed: float, limit: int) -> None:
    if unpacked > limit:
        cause = _("Unpacked, the file is over the limit of %s MB. Split it into several files.")
        raise refuse(name, cause % (limit // limits.MB))
    if unpacked > max(limits.PACKING_RATIO_FROM, packed * limits.PACKING_RATIO):
        cause = _("The file unpacks to over %s times its size, which is past the limit.")
        raise refuse(name, cause % limits.PACKING_RATIO)


def _spill(name: str, chunks: Iterator[bytes], scratch: Path, limit: int) -> Path:
    path = Path(mkdtemp(dir=scratch)) / "unpacked"
    with path.open("wb") as output:
        for chunk in chunks:
            output.write(chunk)
            if output.tell() > limit:
                raise refuse(name, too_large(limit))
    return path


def _damaged(name: str) -> Exception:
    return refuse(name, workbooks.damaged())


@contextmanager
def _open_plain(path: Path) -> Iterator[Opened]:
    with path.open("rb") as stream:
        yield stream, stream.tell


@contextmanager
def _open_gzip(path: Path) -> Iterator[Opened]:
    with path.open("rb") as packed, gzip.open(packed) as stream:
        yield stream, packed.tell


@contextmanager
def _open_member(path: Path, member: zipfile.ZipInfo) -> Iterator[Opened]:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile("zipfile unpacks other methods with no bound on memory")
    with zipfile.ZipFile(path) as archive, archive.open(member) as stream:
        yield stream, lambda: stream.tell() * member.compress_size / max(member.file_size, 1)
