"""The manual lists every hook, and no other."""

import re
import tomllib

from tests.needs import ROOT

DECLARED = re.compile(r"^(\w+)(?::[^=\n]*(?:\n[ \]][^=\n]*)*)? ?= \(?\s*(?:\w+\.)*Hook[(\[]", re.M)


def declared_hooks():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    for package in project["tool"]["importlinter"]["root_packages"]:
        for path in (ROOT / package).rglob("*.py"):
            module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
            for name in DECLARED.findall(path.read_text("utf-8")):
                yield f"{module}.{name}"


def test_the_manual_lists_every_hook():
    manual = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    section = manual.partition("### Hooks")[2].partition("\n#")[0]
    rows = [re.findall(r"`([\w.]+)`", line) for line in section.splitlines() if line[:3] == "| `"]
    listed = {f"{module}.{name}" for module, *names in rows for name in names}
    assert listed == set(declared_hooks())
    assert "ratings.runs.events.run_done" in listed
