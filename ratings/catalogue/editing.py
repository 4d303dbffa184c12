"""Changing parts of a method file while its comments and layout stay as their author left them."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import yaml

Path = tuple[str, ...]
Rows = Sequence[tuple[str, str]]
_PLAIN = re.compile(r"-?\w[\w.%-]*")


class Editor:
    """Takes a valid file. Changes are checked only when the new text is loaded."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._root: Any = yaml.compose(text, Loader=yaml.BaseLoader)
        self._changes: list[tuple[int, int, str]] = []

    def get(self, path: Path) -> Any:
        """The text of a value, or the rows of a table."""
        node = self._node(path)
        if isinstance(node, yaml.ScalarNode):
            return node.value
        return [(key.value, value.value) for key, value in node.value]

    def put(self, path: Path, value: str | Rows) -> None:
        node = self._node(path)
        if isinstance(value, str):
            self._put_scalar(node, value)
        elif isinstance(node, yaml.MappingNode) and len(node.value) == len(value):
            for nodes, texts in zip(node.value, value, strict=True):
                for part, text in zip(nodes, texts, strict=True):
                    self._put_scalar(part, text)
        else:
            self._put_table(node, value)

    def rewrite(self, path: Path, table: Mapping[str, Any]) -> None:
        """Put a table of any depth in a table's place."""
        node = self._node(path)
        self._changes.append((*self._span(node), _laid_out(table, node)))

    def append(self, path: Path, table: Mapping[str, Any]) -> None:
        """Add entries at the end of a table, in its own layout."""
        node = self._node(path)
        start, stop = self._span(node)
        if node.flow_style:
            comma = ", " if node.value else ""
            at = self._span(node.value[-1][1])[1] if node.value else start + 1
            self._changes.append((at, at, comma + _inline(table)[1:-1]))
        else:
            at = (self._text + "\n").index("\n", stop)  # past a comment on the last line
            margin = "\n" * (1 if path else 2) + " " * node.start_mark.column
            self._changes.append((at, at, margin + _laid_out(table, node, depth=3 - len(path))))

    def has(self, key: str) -> bool:
        return any(one.value == key for one, _value in self._root.value)

    def text(self) -> str:
        text = self._text
        for start, stop, new in sorted(self._changes, reverse=True):
            text = text[:start] + new + text[stop:]
        return text

    def _node(self, path: Path) -> Any:
        node = self._root
        for step in path:
            node = next(value for key, value in node.value if key.value == step)
        return node

    def _put_scalar(self, node: Any, value: str) -> None:
        if node.value != value:
            self._changes.append((*self._span(node), _spelled(value)))

    def _put_table(self, node: Any, rows: Rows) -> None:
        is_table = isinstance(node, yaml.MappingNode)
        keys = (
            {key.value: self._text[slice(*self._span(key))] for key, _ in node.value}
            if is_table
            else {}
        )
        lines = [f"{keys.get(key) or _spelled(key)}: {_spelled(value)}" for key, value in rows]
        if is_table and not node.flow_style and lines:
            new = ("\n" + " " * node.start_mark.column).join(lines)
        else:
            new = "{" + ", ".join(lines) + "}"
        self._changes.append((*self._span(node), new))

    def _span(self, node: Any) -> tuple[int, int]:
        """Without the blank lines and comments that follow a block."""
        start = node.start_mark.index
        if isinstance(node, yaml.MappingNode) and not node.flow_style:
            return start, self._span(node.value[-1][1])[1]
        return start, start + len(self._text[start : node.end_mark.index].rstrip())


def extended(text: str, section: str, name: str, entry: Mapping[str, Any]) -> str:
    """A method file with one more entry in a section, which it need not have yet."""
    editor = Editor(text)
    if editor.has(section):
        editor.append((section,), {name: entry})
    else:
        editor.append((), {section: {name: entry}})
    return editor.text()


def _laid_out(table: Mapping[str, Any], beside: Any, depth: int = 1) -> str:
    if beside.flow_style:
        return _inline(table)
    return ("\n" + " " * beside.start_mark.column).join(_lines(table, depth))


def _lines(table: Mapping[str, Any], depth: int) -> Iterator[str]:
    """A line for each key, down to `depth` levels."""
    for key, value in table.items():
        if depth > 1:
            yield f"{_spelled(key)}:"
            yield from (f"  {line}" for line in _lines(value, depth - 1))
        else:
            yield f"{_spelled(key)}: {_inline(value)}"


def _inline(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_spelled(k)}: {_inline(one)}" for k, one in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return _spelled(value)


def _spelled(value: str) -> str:
    return value if _PLAIN.fullmatch(value) else json.dumps(value, ensure_ascii=False)
