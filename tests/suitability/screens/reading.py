"""What a person sees in a page or a download, and the links and forms that a page offers."""

import csv
import io
import zipfile
from dataclasses import dataclass, field
from html.parser import HTMLParser

from python_calamine import CalamineWorkbook

UNSEEN = {"script", "style", "textarea", "pre"}  # the last two hold what was typed, or a file
SPOKEN = ("title", "placeholder", "aria-label", "alt", "label")


@dataclass
class Control:
    name: str
    kind: str
    value: str = ""
    required: bool = False
    checked: bool = False
    options: list = field(default_factory=list)


@dataclass
class Form:
    action: str
    method: str
    controls: list = field(default_factory=list)


class Screen(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.texts, self.links, self.forms = [], [], []
        self.form = self.control = self.unseen = None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if "/admin/img/" not in (given.get("src") or ""):  # Django's icons have English names
            self.texts += [given[name] for name in SPOKEN if given.get(name)]
        if link := (tag == "a" and given.get("href")) or given.get("hx-get"):
            self.links.append(link)
        if tag in UNSEEN:
            self.unseen = tag
        if tag == "form":
            self.form = Form(given.get("action") or "", (given.get("method") or "get").lower())
            self.forms.append(self.form)
        elif tag == "option" and self.control:
            self.control.options.append(given.get("value") or "")
            if "selected" in given:
                self.control.value = given.get("value") or ""
        elif tag in ("input", "select", "textarea", "button"):
            self._add_control(tag, given)

    def _add_control(self, tag, given):
        kind = given.get("type") or {"input": "text", "button": "submit"}.get(tag, tag)
        value = given.get("value") or ("on" if kind == "checkbox" else "")
        if tag == "input" and kind == "submit":
            self.texts.append(value)
        if "vDateField" in (given.get("class") or ""):
            kind = "date"
        self.control = Control(given.get("name"), kind, value, "required" in given)
        self.control.checked = "checked" in given
        if self.form and self.control.name and "disabled" not in given:
            self.form.controls.append(self.control)

    def handle_endtag(self, tag):
        if tag == self.unseen:
            self.unseen = None
        if tag == "form":
            self.form = None

    def handle_data(self, data):
        if self.unseen == "textarea":
            self.control.value += data.removeprefix("\n")
        elif not self.unseen and data.strip():
            self.texts.append(" ".join(data.split()))


def texts_in(name, content):
    """Of a page, a table, or those in an archive. Other files are for programs, or are a user's."""
    if name.endswith(".html"):
        return Screen(content.decode()).texts
    if name.endswith(".csv"):
        return [
            cell for row in csv.reader(io.StringIO(content.decode("utf-8-sig"))) for cell in row
        ]
    if name.endswith(".xlsx"):
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        rows = [row for one in book.sheet_names for row in book.get_sheet_by_name(one).to_python()]
        return [*book.sheet_names, *(cell for row in rows for cell in row if isinstance(cell, str))]
    if name.endswith(".zip"):
        with zipfile.ZipFile(io.BytesIO(content)) as pack:
            return [text for one in pack.namelist() for text in texts_in(one, pack.read(one))]
    return []
