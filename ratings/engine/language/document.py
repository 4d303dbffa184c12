"""YAML as plain mappings, lists and strings, with the line of each.

Only the parser's events are used. Nothing is constructed from tags, `000300` and `no` stay text,
and aliases are refused, so the work is bounded by the length of the text.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from ratings.engine.language.text import MethodError, Path, Problem, both, brief

MAX_CHARACTERS = 200_000
MAX_NODES = 20_000
MAX_DEPTH = 20
_WIDE_COLON = re.compile(r"^ *[a-z0-9_]+：", re.MULTILINE)
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


@dataclass
class Document:
    data: Any = None
    lines: dict[Path, int] = field(default_factory=dict)

    def problem(self, path: Path, zh: str, en: str) -> Problem:
        """A problem at this path, or on the line of as much of it as the file has."""
        known = (path[:length] for length in range(len(path), 0, -1))
        line = next((self.lines[part] for part in known if part in self.lines), 1)
        return Problem(line, _dotted(path), both(zh, en))


def _dotted(path: Path) -> str:
    return ".".join(str(step + 1) if isinstance(step, int) else brief(step) for step in path)


def _line_of(event: Any) -> int:
    return event.start_mark.line + 1


def _refusal(line: int, zh: str, en: str, path: Path = ()) -> MethodError:
    return MethodError([Problem(line, _dotted(path), both(zh, en))])


def read_document(text: str) -> Document:
    text = text.removeprefix("\ufeff")
    if len(text) > MAX_CHARACTERS:
        raise _refusal(
            1,
            f"文件超过 {MAX_CHARACTERS:,} 个字符",
            f"the file is over {MAX_CHARACTERS:,} characters",
        )
    if found := yaml.reader.Reader.NON_PRINTABLE.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise _refusal(line, "含有不可打印的字符", "there is a character that cannot be printed")
    try:
        return _Builder(yaml.parse(text, Loader=_LOADER)).whole()
    except yaml.MarkedYAMLError as error:
        if found := _WIDE_COLON.search(text):
            line = text.count("\n", 0, found.start()) + 1
            zh, en = "键后应为半角冒号加空格，而非“：”", "a key ends with ': ', not with '：'"
            raise _refusal(line, zh, en) from None
        mark = error.problem_mark or error.context_mark
        raise _refusal(
            mark.line + 1 if mark else 1,
            f"不是有效的 YAML（{error.problem}）；请检查缩进，并给区间和比较加上引号",
            f"this is not valid YAML ({error.problem}); "
            "check the indentation, and put intervals and comparisons in quotes",
        ) from None


class _Builder:
    def __init__(self, events: Iterator[Any]) -> None:
        self.events = events
        self.document = Document()

    def whole(self) -> Document:
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                if self.document.lines:
                    raise self.refuse(
                        event, (), "一个文件只能有一个方法", "a file holds one method"
                    )
                self.document.data = self.node(event, ())
        return self.document

    def refuse(self, event: Any, path: Path, zh: str, en: str) -> MethodError:
        return _refusal(_line_of(event), zh, en, path)

    def node(self, event: Any, path: Path) -> Any:
        self.document.lines.setdefault(path, _line_of(event))
        if isinstance(event, yaml.AliasEvent) or event.anchor or event.tag:
            raise self.refuse(
                event,
                path,
                "不支持 YAML 的锚点、别名和标签（&、*、!）；重复的内容请写成 groups 或 values",
                "YAML anchors, aliases and tags (&, * and !) are not allowed; "
                "name what is repeated under 'groups' or 'values'",
            )
        if len(path) > MAX_DEPTH or len(self.document.lines) > MAX_NODES:
            raise self.refuse(
                event, path[:3], "嵌套过深或条目过多", "too deep, or too many entries"
            )
        if isinstance(event, yaml.ScalarEvent):
            return self.scalar(event, path)
        if isinstance(event, yaml.MappingStartEvent):
            return self.mapping(self.children(), path)
        return [self.node(item, (*path, n)) for n, item in enumerate(self.children())]

    def children(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def scalar(self, event: Any, path: Path) -> str:
        if yaml.reader.Reader.NON_PRINTABLE.search(event.value):  # written as an escape
            raise self.refuse(
                event, path, "含有不可打印的字符", "there is a character that cannot be printed"
            )
        return event.value

    def mapping(self, keys: Iterator[Any], path: Path) -> dict[str, Any]:
        mapping = {}
        for event in keys:
            if not isinstance(event, yaml.ScalarEvent):
                raise self.refuse(
                    event,
                    path,
                    "键应为文本；区间请加引号",
                    "a key must be text: put intervals in quotes",
                )
            key = self.scalar(event, path)
            if key in mapping:
                zh, en = f"“{brief(key)}”重复", f"duplicate key '{brief(key)}'"
                raise self.refuse(event, (*path, key), zh, en)
            self.document.lines[(*path, key)] = _line_of(event)
            mapping[key] = self.node(next(self.events), (*path, key))
        return mapping
