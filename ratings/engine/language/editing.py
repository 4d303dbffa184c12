"""Weights, bands and category tables as rows for a form, and edited rows back into the text.

Only what was changed is rewritten, so comments survive and versions differ by the change alone.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import getitem
from typing import Any

from ratings.engine.language.document import read_document
from ratings.engine.language.loading import load_method
from ratings.engine.language.schema import Method
from ratings.engine.language.text import Text
from ratings.engine.language.vocabulary import CHOICES

Rows = list[tuple[str, str]]
_LINE_BREAK = re.compile("\r\n|[\n\r\x85\u2028\u2029]")  # as YAML counts them


@dataclass(frozen=True)
class EditablePart:
    """`kind` is "weight", "bands", "category" or "role".

    The rows pair each weight set ("" for all), band, category or role with what it gives. A blank
    there leaves the row out. `path` is how a `Problem` with this part begins its own.
    """

    path: str
    kind: str
    title: Text
    rows: Rows


def editable_parts(text: str) -> list[EditablePart]:
    return list(_parts(load_method(text), read_document(text).data))


def _parts(method: Method, data: Any) -> Iterator[EditablePart]:
    def written(path: str) -> Any:
        return reduce(getitem, path.split("."), data)

    for name, factor in method.factors.items() if method.weighted else ():
        weight = written(path := f"factors.{name}.weight")
        weights = weight if isinstance(weight, dict) else dict.fromkeys(method.weight_sets, weight)
        rows = [(key, weights.get(key, "")) for key in method.weight_sets]
        yield EditablePart(path, "weight", factor.title, rows)
    for name, value in {**method.factors, **method.values}.items():
        owner = f"{method.path(name)[0]}.{name}"
        for fact in written(f"{owner}.lookup") if value.lookup else ():
            table = written(path := f"{owner}.lookup.{fact}")
            listed = [row for row in value.lookup.rows if row.fact == fact] if value.lookup else []
            results = {choice: table[row.key] for row in listed for choice in row.choices}
            rows = [(choice, results.get(choice, "")) for choice in CHOICES[fact]]
            yield EditablePart(path, fact, value.title, rows)
        if value.bands:
            path = f"{owner}.{'points' if value.points else 'grades'}"
            yield EditablePart(path, "bands", value.title, list(written(path).items()))
    if method.grades:
        yield EditablePart("grades", "bands", method.score.title, list(written("grades").items()))


def apply_edits(text: str, edits: Mapping[str, Sequence[tuple[str, str]]]) -> str:
    """The text with these parts' new rows, by path. Pass it to `load_method` to have it checked."""
    text = text.removeprefix("\ufeff")
    places = read_document(text).places
    starts = [0, *(found.end() for found in _LINE_BREAK.finditer(text))]
    changes = []
    for part in editable_parts(text):
        rows = _filled(edits.get(part.path, part.rows))
        if rows != _filled(part.rows):
            place = places[tuple(part.path.split("."))]
            begin, end = (starts[line] + column for line, column in (place.key_end, place.end))
            indent = place.key_start[1] + 2 if place.block else 0
            changes.append((begin, end, _yaml(part, rows, indent)))
    for begin, end, written in sorted(changes, reverse=True):
        text = f"{text[:begin]}:{written}{text[end:]}"
    return text


def _filled(rows: Sequence[tuple[str, str]]) -> Rows:
    return [(key.strip(), result.strip()) for key, result in rows if result.strip()]


def _yaml(part: EditablePart, rows: Rows, indent: int) -> str:
    """What follows the colon: a block at this indent, or with none, a table on one line."""
    results = {result for _, result in rows}
    if part.kind == "weight" and len(results) <= 1 and len(rows) in (0, len(part.rows)):
        return " " + _scalar(results.pop() if results else "0%")
    if part.kind in CHOICES:
        sharing = defaultdict(list)
        for choice, result in rows:
            sharing[result].append(choice)
        rows = [(", ".join(choices), result) for result, choices in sharing.items()]
    entries = [
        f"{_quoted(key) if part.kind == 'bands' else _scalar(key, bool(indent))}: {_scalar(result)}"
        for key, result in rows
    ]
    if indent and entries:
        return "".join(f"\n{' ' * indent}{entry}" for entry in entries)
    return " {" + ", ".join(entries) + "}"


def _scalar(text: str, commas: bool = False) -> str:
    plain = re.fullmatch(r"\w[\w.%/ -]*", text.replace(", ", " ") if commas else text)
    return text if plain else _quoted(text)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=not text.isprintable())
