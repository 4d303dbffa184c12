"""The manual keeps up with the product."""

import re

import pytest
from django.core.management import get_commands, load_command_class

from core.commands import Command
from suitability.cli import PACKAGES
from tests.needs import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def flags(command):
    actions = command.create_parser("suitability", "any")._actions
    return {flag for action in actions for flag in action.option_strings}


def test_every_command_and_flag_is_described():
    described = set(re.findall(r"`([a-z]+)|(--[a-z-]+)", (ROOT / "docs/commands.md").read_text()))
    described = {name or flag for name, flag in described} | flags(Command())
    ours = {name: app for name, app in get_commands().items() if app in PACKAGES}
    del ours["createsuperuser"]  # it only refuses, and points to adduser
    for name, app in ours.items():
        assert {name, *flags(load_command_class(app, name))} - described == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
