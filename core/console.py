"""Standard output and error that can print any text, whatever the console's encoding."""

import codecs
import io
import sys

_WITHIN_GB18030 = ("gbk", "gb2312", "gb18030")


def prepare() -> None:
    """A file or a pipe loses nothing. A screen shows an escape for a character that it lacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=_encoding_for(stream), errors="backslashreplace")


def _encoding_for(stream: io.TextIOWrapper) -> str:
    name = codecs.lookup(stream.encoding).name
    if stream.isatty() or name.startswith("utf"):
        return name
    return "gb18030" if name in _WITHIN_GB18030 else "utf-8"
