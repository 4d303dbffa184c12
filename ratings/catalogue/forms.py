"""Drafting a method: its weights, bands, tables and own inputs as a form, or its whole file."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django import forms
from django.utils.datastructures import MultiValueDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.errors import Refusal
from core.web.forms import ReasonForm
from ratings.catalogue import drafts
from ratings.catalogue.editing import Editor, Path
from ratings.catalogue.input_forms import NewInputForm
from ratings.engine import MethodError, Problem, load_method
from ratings.engine.language.document import read_document
from ratings.engine.language.values import Lookup
from ratings.engine.language.vocabulary import CHOICES
from ratings.models.runs import MethodVersion, language

SPARE_BANDS = 2
SPARE_INPUTS = 2
INPUT_SETTINGS = ("title_zh", "title_en", "min", "max", "valid_months")
NOT_SAVED = _("The draft was not saved. Correct what is marked, and save again.")


@dataclass
class Grid:
    """One table of the form. Each row has a heading, which may be blank, and its fields."""

    path: Path
    title: str
    columns: list[str]
    rows: list[tuple[str, list[forms.BoundField]]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    def values(self) -> list[list[str]]:
        return [
            [cell.form.cleaned_data[cell.name] for cell in cells] for _title, cells in self.rows
        ]


class DraftForm(ReasonForm):
    """Valid only if the method file that it makes, `text`, is."""

    text: str

    def method_text(self) -> str:
        raise NotImplementedError

    def show_problems(self, problems: list[Problem]) -> None:
        raise NotImplementedError

    def clean(self) -> None:
        if self.errors.keys() - {"reason"}:
            return
        try:
            self.text = self.method_text()
            load_method(self.text)
        except MethodError as error:
            self.add_error(None, NOT_SAVED)
            self.show_problems(error.problems)
        except Refusal as refusal:
            self.add_error(None, str(refusal))


class TablesForm(DraftForm):
    method_id = forms.CharField(
        label=_("Method id"),
        max_length=40,
        help_text=_("Keep it to draft this method's next version. Change it to make a copy."),
    )
    title_zh = forms.CharField(label=_("Title in Chinese"), max_length=200)
    title_en = forms.CharField(label=_("Title in English"), max_length=200)

    def __init__(self, *, version: MethodVersion, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.source, self.method = version.text, version.method
        title = self.method.title
        self.initial = {"method_id": version.method_id, "title_zh": title.zh, "title_en": title.en}
        self._editor = Editor(version.text)
        self.weights = self._weights() if self.method.weighted else None
        self.bands: list[Grid] = []
        self.lookups: list[tuple[Grid, Lookup]] = []
        for name, value in self.method.named.items():
            path, heading = tuple(map(str, self.method.path(name))), value.title.say(language())
            if value.bands:
                key = "points" if value.points else "grades"
                self.bands.append(self._bands((*path, key), heading))
            if value.lookup:
                grid = self._lookup((*path, "lookup"), heading, value.lookup)
                self.lookups.append((grid, value.lookup))
        if self.method.grades:
            self.bands.append(self._bands(("grades",), gettext("From score to grade")))
        self.inputs = self._inputs() if self.method.inputs else None
        self.new_inputs = [
            NewInputForm(
                self.method, data=self.data if self.is_bound else None, prefix=f"input{at}"
            )
            for at in range(1, SPARE_INPUTS + 1)
        ]

    def clean(self) -> None:
        if all([part.is_valid() for part in self.new_inputs]):  # noqa: C419 (each shows its errors)
            super().clean()
        else:
            self.add_error(None, NOT_SAVED)

    def method_text(self) -> str:
        editor, given = Editor(self.source), self.cleaned_data
        editor.put(("id",), given["method_id"])
        if {"title_zh", "title_en"} & set(self.changed_data):
            editor.put(("title",), [("zh", given["title_zh"]), ("en", given["title_en"])])
        if self.weights:
            self._put_weights(editor, self.weights)
        for grid in self.bands:
            editor.put(grid.path, [(band, gives) for band, gives in grid.values() if band or gives])
        for grid, lookup in self.lookups:
            self._put_lookup(editor, grid, lookup)
        if self.inputs:
            self._put_inputs(editor, self.inputs)
        text = editor.text()
        for part in self.new_inputs:
            text = part.added_to(text) if part.is_filled else text
        return text

    def show_problems(self, problems: list[Problem]) -> None:
        """Each beside the table that it is about."""
        grids = [*self.bands, *(grid for grid, _lookup in self.lookups)]
        grids += [self.inputs] if self.inputs else []
        for problem in problems:
            if any(part.claims(problem) for part in self.new_inputs):
                continue
            place, message = f"{problem.path}.", problem.message.say(language())
            found = [grid for grid in grids if place.startswith(".".join(grid.path) + ".")]
            if not found and self.weights and (place == "factors." or ".weight." in place):
                found = [self.weights]
            if found:
                found[0].problems.append(message)
            elif problem.path == "id":
                self.add_error("method_id", message)
            else:
                self.add_error(None, message)

    def _cell(self, path: Path, initial: str, label: str) -> forms.BoundField:
        name = ".".join(path)
        widget = forms.TextInput({"aria-label": label, "autocomplete": "off"})
        self.fields[name] = forms.CharField(
            initial=initial, required=False, max_length=100, widget=widget
        )
        return self[name]

    def _weights(self) -> Grid:
        sets = self.method.score.weight_sets
        titles = {key: note.title.say(language()) for key, note in sets.items()}
        titles = titles or {"": gettext("Weight")}
        grid = Grid(("factors",), gettext("Weights"), [gettext("Factor"), *titles.values()])
        for name, factor in self.method.factors.items():
            path, heading = ("factors", name, "weight"), factor.title.say(language())
            written = self._editor.get(path)
            by_set = dict.fromkeys(titles, written) if isinstance(written, str) else dict(written)
            cells = [
                self._cell((*path, key) if key else path, by_set.get(key, ""), f"{heading} {title}")
                for key, title in titles.items()
            ]
            grid.rows.append((heading, cells))
        return grid

    def _put_weights(self, editor: Editor, grid: Grid) -> None:
        changed = set(self.changed_data)
        for name, (_title, cells), weights in zip(
            self.method.factors, grid.rows, grid.values(), strict=True
        ):
            if changed.isdisjoint(cell.name for cell in cells):
                continue
            by_set = [row for row in zip(self.method.weight_sets, weights, strict=True) if row[1]]
            one_for_all = len(set(weights)) == 1
            editor.put(("factors", name, "weight"), (weights[0] or "0%") if one_for_all else by_set)

    @cached_property
    def _declared(self) -> dict[str, dict[str, Any]]:
        return read_document(self.source).data["inputs"]

    def _inputs(self) -> Grid:
        """What a stored value means is fixed, so an input's type, unit and owner are not here."""
        settings = {key: str(NewInputForm.base_fields[key].label) for key in INPUT_SETTINGS}
        grid = Grid(("inputs",), "", [gettext("Name in files"), *settings.values()])
        for name, one in self.method.inputs.items():
            written = self._declared[name] | {"title_zh": one.title.zh, "title_en": one.title.en}
            cells = [
                self._cell(("inputs", name, key), written.get(key, ""), f"{name} {label}")
                for key, label in settings.items()
            ]
            for key, cell in zip(settings, cells, strict=True):
                cell.field.disabled = key in ("min", "max") and one.type != "number"
            grid.rows.append((name, cells))
        return grid

    def _put_inputs(self, editor: Editor, grid: Grid) -> None:
        for (name, cells), (zh, en, *rest) in zip(grid.rows, grid.values(), strict=True):
            if any(cell.name in self.changed_data for cell in cells):
                entry = self._declared[name] | {"title": {"zh": zh, "en": en}}
                entry |= zip(INPUT_SETTINGS[2:], rest, strict=True)
                editor.rewrite(("inputs", name), {key: one for key, one in entry.items() if one})

    def _bands(self, path: Path, title: str) -> Grid:
        columns = [gettext("Band"), gettext("Points") if path[-1] == "points" else gettext("Grade")]
        grid = Grid(path, title, columns)
        for at, row in enumerate([*self._editor.get(path), *[("", "")] * SPARE_BANDS], start=1):
            cells = [
                self._cell((*path, str(at), part), text, f"{title} {column} {at}")
                for part, text, column in zip(("band", "gives"), row, columns, strict=True)
            ]
            grid.rows.append(("", cells))
        return grid

    def _lookup(self, path: Path, title: str, lookup: Lookup) -> Grid:
        grid = Grid(path, title, [])
        for row in lookup.rows:
            written = dict(self._editor.get((*path, row.fact)))[row.key]
            for choice in row.choices:
                heading = (CHOICES.get(row.fact) or self.method.inputs[row.fact].options)[
                    choice
                ].say(language())
                cell = self._cell((*path, choice), written, f"{title} {heading}")
                grid.rows.append((heading, [cell]))
        return grid

    def _put_lookup(self, editor: Editor, grid: Grid, lookup: Lookup) -> None:
        """A row whose categories no longer agree is split."""
        given = iter(grid.values())
        tables: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for row in lookup.rows:
            groups = defaultdict(list)
            for choice in row.choices:
                groups[next(given)[0]].append(choice)
            tables[row.fact] += [
                (row.key if len(groups) == 1 else ", ".join(choices), value)
                for value, choices in groups.items()
            ]
        if any(cells[0].name in self.changed_data for _title, cells in grid.rows):
            for fact, rows in tables.items():
                editor.put((*grid.path, fact), rows)


class FileForm(DraftForm):
    source = forms.CharField(
        label=_("Method file"),
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 30, "spellcheck": "false", "wrap": "off", "class": "code"}),
    )
    file = forms.FileField(label=_("Or upload one"), required=False)
    field_order = ["source", "file", "reason"]

    def __init__(self, *, version: MethodVersion | None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.initial = {"source": version.text if version else ""}
        self.excerpts: list[dict[str, Any]] = []

    def method_text(self) -> str:
        """An uploaded file takes the text box's place, so that its faults can be mended there."""
        if upload := self.cleaned_data["file"]:
            self.cleaned_data["source"] = drafts.read_file(upload)
            self.data = {**dict(self.data.items()), "source": self.cleaned_data["source"]}
            self.files = MultiValueDict()
        return self.cleaned_data["source"]

    def show_problems(self, problems: list[Problem]) -> None:
        lines = self.cleaned_data["source"].splitlines()
        self.excerpts = [
            {
                "line": problem.line,
                "message": problem.say(language()),
                "source": "".join(lines[problem.line - 1 : problem.line])[:300],
            }
            for problem in problems
        ]
