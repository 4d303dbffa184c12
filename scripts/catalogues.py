"""Finds the messages in the source and compiles their translations, with no GNU gettext needed.

The Chinese text is kept by topic in suitability/locale/zh_Hans/*.po and compiled into one file.
"""

import argparse
import io
import sys
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from babel.messages.catalog import Catalog, Message
from babel.messages.extract import DEFAULT_KEYWORDS, extract_python
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parent.parent
LOCALE = ROOT / "suitability" / "locale" / "zh_Hans"
COMPILED = LOCALE / "LC_MESSAGES" / "django.mo"
PACKAGES = ["suitability", "investors", "ratings", "funds", "accounts", "audit", "core"]
KEYWORDS = dict.fromkeys(
    [
        *DEFAULT_KEYWORDS,
        *("gettext_lazy", "gettext_noop", "ngettext_lazy", "pgettext_lazy", "npgettext_lazy"),
    ]
)

Key = tuple[str | None, str]  # context, message


def used() -> dict[Key, Path]:
    """Each message in the source, with a file that holds it."""
    sources = {
        path: path.read_text("utf-8") for name in PACKAGES for path in (ROOT / name).rglob("*.py")
    }
    for path in (ROOT / "templates").rglob("*.*"):
        lines = templatize(path.read_text("utf-8")).splitlines()
        sources[path] = "\n".join(line.strip() for line in lines)
    found: dict[Key, Path] = {}
    for path, text in sorted(sources.items()):
        for _line, function, arguments, _comments in extract_python(
            io.BytesIO(text.encode()), KEYWORDS, (), {}
        ):
            parts: Any = arguments if isinstance(arguments, tuple) else (arguments,)
            context, message = parts[:2] if "pgettext" in function else (None, parts[0])
            if message:
                found.setdefault((context, message), path.relative_to(ROOT))
    return found


def entries() -> Iterator[tuple[Key, Message, Path]]:
    for path in sorted(LOCALE.glob("*.po")):
        with path.open("rb") as file:
            for message in read_po(file, locale="zh_Hans", abort_invalid=True):
                if message.id:
                    singular = message.id if isinstance(message.id, str) else message.id[0]
                    yield (message.context, singular), message, path


def compiled() -> bytes:
    always = datetime(2026, 1, 1, tzinfo=UTC)  # so that the same messages give the same file
    catalog = Catalog(locale="zh_Hans", fuzzy=False, creation_date=always, revision_date=always)
    for _key, message, _path in entries():
        catalog.add(message.id, message.string, context=message.context)
    output = io.BytesIO()
    write_mo(output, catalog)
    return output.getvalue()


def faults() -> list[str]:
    needed = used()
    translated: dict[Key, tuple[Message, Path]] = {}
    found = []
    for key, message, path in entries():
        first, first_path = translated.setdefault(key, (message, path))
        if key not in needed:
            found.append(f"{path.name}: unused: {key[1]!r}")
        elif first is not message:
            found.append(f"{path.name}: also in {first_path.name}: {key[1]!r}")
        elif not message.string or not all(message.string):
            found.append(f"{path.name}: empty: {key[1]!r}")
        found += [f"{path.name}: {error}: {key[1]!r}" for error in message.check()]
    for (context, text), path in needed.items():
        if (context, text) not in translated:
            found.append(f"{path}: missing: {text!r}" + (f" in {context!r}" if context else ""))
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--compile-only", action="store_true")
    options = parser.parse_args()
    COMPILED.parent.mkdir(exist_ok=True)
    COMPILED.write_bytes(compiled())
    found = [] if options.compile_only else faults()
    for fault in found:
        print(fault)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
