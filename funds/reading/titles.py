"""What the title of a column says: a field, a unit, and in a wide file a code or a date."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from django.utils import translation

from funds.reading import limits
from funds.reading.cells import Cell, Date, Level
from funds.reading.dates import A_QUARTER, IN_TITLE, looks_like_date
from funds.reading.kinds import Kind
from funds.reading.numbers import unit_named
from funds.reading.spelling import fold, squash

_LONGEST = 300
_WIND_SETTING = re.compile(r"\[([\u4e00-\u9fff]{2,8})\] *([^\[\r\n]+)")
_BRACKETS = re.compile(r"[(\[【]([^()\[\]【】]*)[)\]】]")
_UNIT_LABEL = re.compile(r"^(?:金额)?(?:单位|units?|in)[: ] *")
_UNIT_AT_END = re.compile(r"(?:[/_, -]|(?<=[\u4e00-\u9fff])(?=[万亿]元)|(?=[%‰]))([^/_, -]+)$")
_ALSO_WORDS = ("units", "times", "ratio", "month", "months", "year", "years", "比例")
_PER_TEN = re.compile(r"每(?:10|100|十|百)份")
_REMARK = re.compile(
    r"|必填|选填|可选|required|optional|y{4}m{2}d{2}|年月日|是否|[01]{2}|15|135|r1r5|c1c5|yn|yesno"
    r"|原始披露|合计|税前|含税|最新|文本|text"
)
_UNIT_NOTE = re.compile(r"(?:单位|units?) *(?:[:为]|in) *(.*)")
_LABELLED_DATE = re.compile(rf"([\u4e00-\u9fff]{{1,20}})[: ]+({IN_TITLE.pattern})(?! ?[-~至到])")

_OWN_TITLE = 3  # a rank that yields to the synonyms
AFTER_A_CHANGE, AT_PRESENT = -2, -1  # ranks, surer than any plain title's
_MARKS = {
    AFTER_A_CHANGE: "(?:调整|变更|更正|修订|修正|更新|重估|复评|调)后的?|新的?|new|revised|after",
    AT_PRESENT: "现行?的?|当前|目前|最新|本[次期]|current|latest",
}
_MARKED = {rank: re.compile(f"(?:{mark})(.+)|(.+?)(?:{mark})") for rank, mark in _MARKS.items()}


@dataclass(frozen=True)
class Title:
    name: str = ""  # squashed, with the unit, the date and mere remarks taken out
    other_names: tuple[str, ...] = ()  # 净值(复权) is also 复权净值
    halves: tuple[str, ...] = ()  # of a title in two languages
    unit: str | None = None
    date: str | None = None


@lru_cache(maxsize=limits.COLUMNS)
def parse_title(raw: str) -> Title:
    text = fold(raw[:_LONGEST]).lower()
    if looks_like_date(text):
        return Title(date=text)
    dates = [found[0] for found in IN_TITLE.finditer(text)]
    settings = dict(_WIND_SETTING.findall(text))
    unit = unit_named(settings.get("单位", "").strip())
    if "单位" in settings and not unit:
        return Title(squash(text))
    text = IN_TITLE.sub("", settings.get("基金分类") or _WIND_SETTING.sub("", text))

    qualifiers = []
    for inner in _BRACKETS.findall(text):
        for part in [inner] if _REMARK.fullmatch(squash(inner)) else inner.split(","):
            if named := unit_named(_UNIT_LABEL.sub("", part.strip())):
                unit = named
            elif not _REMARK.fullmatch(squash(part)):
                qualifiers.append(squash(part))
    outer = _BRACKETS.sub("", text).strip()
    whole = squash(outer) + "".join(qualifiers)
    if per_ten := _PER_TEN.search(outer):
        outer, unit = _PER_TEN.sub("", outer), unit_named(per_ten[0])
    elif named := unit_named(_UNIT_LABEL.sub("", outer)):
        return Title(other_names=(whole,), unit=named)
    elif (end := _UNIT_AT_END.search(outer)) and end[1] not in _ALSO_WORDS and unit_named(end[1]):
        outer, unit = outer[: end.start()], unit_named(end[1])

    name = squash(outer) + "".join(qualifiers)
    halves = (re.sub("[^a-z0-9]", "", name), re.sub("[a-z0-9]", "", name))
    other_names = ("".join(qualifiers) + squash(outer),)
    return Title(name, other_names, halves, unit, dates[0] if len(dates) == 1 else None)


def field_named(title: Title, kind: Kind) -> tuple[str, int] | None:
    """The field and how sure the name is. An unknown qualifier is never dropped to get a match."""
    for name in (title.name, *title.other_names):
        if name in kind.vocabulary:
            return kind.vocabulary[name]
    halves = [kind.vocabulary.get(half) for half in title.halves]
    if len(halves) == 2 and halves[0] and halves[1] and halves[0][0] == halves[1][0]:
        return min(halves[0], halves[1])
    if title.name in _own_titles(kind):
        return _own_titles(kind)[title.name], _OWN_TITLE
    return _newer_field(title.name, kind)


@cache
def _own_titles(kind: Kind) -> dict[str, str]:
    """The titles under which our pages show the kind's fields, in either language."""
    titles: dict[str, str] = {}
    for language in ("zh-hans", "en"):
        with translation.override(language):
            for name in kind.columns:
                titles.setdefault(parse_title(str(kind[name].title)).name, name)
    titles.pop("", None)
    return titles


def _newer_field(name: str, kind: Kind) -> tuple[str, int] | None:
    """新风险等级 is the grade, and outranks 风险等级.

    A 新基金代码 does not say whose row it is, and 最新规模 is not that of the row's period.
    """
    for rank, marked in _MARKED.items():
        found = marked.fullmatch(name)
        field = found and kind.vocabulary.get(found[1] or found[2])
        if not field or field[0] in kind.key or kind[field[0]].helper:
            continue
        if rank == AFTER_A_CHANGE or isinstance(kind[field[0]].cell, Level):
            return field[0], rank
    return None


def units_noted(lines: Sequence[str], cell: Cell) -> set[str]:
    """The units that fit a cell, from lines above a table such as 单位：亿元、%."""
    notes = [found[1] for line in lines if (found := _UNIT_NOTE.search(fold(line).lower()))]
    words = [word for note in notes for word in re.split(r"[,、;() ]+", note)]
    own = [word for word in words if not (cell.foreign and cell.foreign in word)]
    return {unit for word in own if (unit := unit_named(word)) and unit in cell.units}


def dates_noted(lines: Sequence[str], kind: Kind) -> set[str]:
    """The dates that lines above a table give for its rows. A bare 日期 may be that of printing."""
    text, cell = fold(" ".join(lines)).lower(), kind["date"].cell
    dates = {
        found[2]
        for found in _LABELLED_DATE.finditer(text)
        if kind.vocabulary.get(found[1]) == ("date", 0)
    }
    if not dates and isinstance(cell, Date) and cell.period:
        return {found[0] for found in A_QUARTER.finditer(text)}
    return dates
