"""Bytes in UTF-8, UTF-16 or GB18030, to UTF-8."""

import codecs
import re
from collections.abc import Iterable, Iterator

from django.utils.translation import gettext as _

from funds import controls
from funds.reading.problems import FileRefusal, refuse

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHINESE = re.compile("[\u4e00-\u9fff]")
_NOT_ASCII = re.compile("[^\x00-\x7f]")
_FIRST_HIGH_BYTE = re.compile(b"[\x80-\xff]")
_UNLIKELY = re.compile("[\u0180-\u07ff]")  # what short GBK text is when it passes for UTF-8
_SAMPLE = 200_000


def marked_encoding(start: bytes) -> str | None:
    """By a byte-order mark, or by the zeros that UTF-16 puts beside digits and separators."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[:2000:2].count(0), start[1:2000:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(start[:2000]) / 10):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


class Decoder:
    """`encoding` is settled by the first chunk that is not ASCII, however late that comes."""

    def __init__(self, file: str, stated: str | None) -> None:
        self.file = file
        self.encoding = stated
        try:
            "text".encode(stated or "ascii")
        except (LookupError, ValueError):
            raise refuse(file, _("There is no encoding named %s.") % stated) from None

    def decode(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        decoder, first = None, True
        try:
            for chunk in chunks:
                if first:
                    self.encoding = marked_encoding(chunk) or self.encoding
                if self.encoding or not chunk.isascii():
                    self.encoding = self.encoding or self._detect(chunk)
                    decoder = decoder or codecs.getincrementaldecoder(self.encoding)()
                    chunk = decoder.decode(chunk).encode()
                if b"\0" in chunk:
                    raise refuse(
                        self.file, _("This is not a CSV, TSV, xls, xlsx, gzip or zip file.")
                    )
                yield chunk.removeprefix(codecs.BOM_UTF8) if first else chunk
                first = False
            if decoder:
                decoder.decode(b"", final=True)
        except UnicodeError as error:
            raise self._unreadable() from error

    def _detect(self, chunk: bytes) -> str:
        found = _FIRST_HIGH_BYTE.search(chunk)
        sample = chunk[found.start() if found else 0 :][:_SAMPLE]
        utf8 = codecs.getincrementaldecoder("utf-8")("replace").decode(sample)
        chinese = codecs.getincrementaldecoder("gb18030")("replace").decode(sample)
        if "\ufffd" not in utf8 or sample.count("\ufffd".encode()) == utf8.count("\ufffd"):
            by_chance = _UNLIKELY.search(utf8) and not _CHINESE.search(utf8)
            return "gb18030" if by_chance and _common_share(chinese) == 1 else "utf-8"
        if len(_CHINESE.findall(utf8)) > utf8.count("\ufffd"):
            return "utf-8"  # and damaged, which decoding it will report
        if _common_share(chinese) < 0.75:  # Big5 and Western code pages also decode, to nonsense
            raise self._unreadable()
        return "gb18030"

    def _unreadable(self) -> FileRefusal:
        return refuse(
            self.file,
            _(
                "The text is damaged, mixes encodings, or is not in UTF-8, UTF-16 or GB18030. "
                "Save it as UTF-8, or name its encoding (%s)."
            )
            % controls.ENCODING,
        )


def _common_share(text: str) -> float:
    """The share of characters beyond ASCII that are in everyday simplified Chinese."""
    wide = "".join(_NOT_ASCII.findall(text.replace("\ufeff", "").replace("\xa0", "")))
    return len(wide.encode("gb2312", "ignore")) / 2 / len(wide) if wide else 1
