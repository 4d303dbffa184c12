"""Changing parts of a method file while its comments and layout stay as their author left them."""

import json
import re
from collections.abc import Sequence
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


def _spelled(value: str) -> str:
    return value if _PLAIN.fullmatch(value) else json.dumps(value, ensure_ascii=False)
