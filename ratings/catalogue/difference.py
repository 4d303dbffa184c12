"""How two versions of a method differ: in the words of their tables, and line by line."""

from dataclasses import dataclass
from difflib import SequenceMatcher, unified_diff

from django.utils.translation import gettext as _

from ratings.engine import describe
from ratings.models.runs import MethodVersion, language


@dataclass(frozen=True)
class Change:
    place: str
    before: list[str]
    after: list[str]


def changes(old: MethodVersion, new: MethodVersion) -> list[Change]:
    before, after = _statements(old), _statements(new)
    found = []
    for place in {**after, **before}:
        was, now = before.get(place, []), after.get(place, [])
        found += [
            Change(place, was[start:stop], now[new_start:new_stop])
            for kind, start, stop, new_start, new_stop in SequenceMatcher(
                None, was, now, autojunk=False
            ).get_opcodes()
            if kind != "equal"
        ]
    return found


def changed_lines(old: MethodVersion, new: MethodVersion) -> list[tuple[str, str]]:
    """Each line of a unified diff, after its kind: "added", "removed" or blank."""
    lines = list(unified_diff(old.text.splitlines(), new.text.splitlines(), lineterm="", n=2))
    return [({"+": "added", "-": "removed"}.get(line[0], ""), line) for line in lines[2:]]


def _statements(version: MethodVersion) -> dict[str, list[str]]:
    """All that the method's page says, by the heading that it stands under."""
    said = {_("Name"): [version.file_title]}
    for section in describe(version.method, language()):
        place = section.title
        said[place] = list(section.notes)
        for table in section.tables:
            place = f"{section.title} › {table.title}" if table.title else place
            said.setdefault(place, []).extend([*map("  |  ".join, table.rows), *table.notes])
    return said
