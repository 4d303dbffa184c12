"""Choosing a file, and correcting how it is read."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.actor import Actor
from core.web.forms import DateInput, ReasonField
from funds import controls
from funds.categories import Category
from funds.finding import LONGEST
from funds.loading import kinds
from funds.models import Upload
from funds.models.master import NAME_LENGTH
from funds.models.uploads import MAPPING_NAME_LENGTH
from funds.reading.cells import Choice, Date, Flag
from funds.uploads import mappings
from funds.uploads.service import Choices

AUTOMATIC = ("", _("Automatic"))
ENCODINGS = ("UTF-8", "GB18030", "UTF-16LE", "UTF-16BE", "Big5", "Windows-1252")
DATE_ORDERS = [("dmy", _("Day first: 31/01/2024")), ("mdy", _("Month first: 01/31/2024"))]
DECIMALS = [("point", _("Point: 1,234.5")), ("comma", _("Comma: 1.234,5"))]
UNITS = [
    ("%", _("Percent")),
    ("fraction", _("Fraction")),
    ("元", _("Yuan or units")),
    ("万", _("Ten thousands (万)")),
    ("亿", _("Hundred millions (亿)")),
    ("每10份", _("Per 10 units")),
]
_CODE_HELP = _("Only if neither a column nor the file's name gives it.")


class UploadForm(forms.Form):
    kind = forms.ChoiceField(label=_("Kind of file"))
    file = forms.FileField(
        label=_("File"),
        max_length=255,
        help_text=_("CSV, TSV, xls or xlsx, also in gzip or zip, as the vendor exported it."),
    )
    code = forms.CharField(
        label=_("Code"), max_length=LONGEST, required=False, help_text=_CODE_HELP
    )
    mapping = forms.ChoiceField(label=_("Saved mapping"), required=False)

    def __init__(self, *args: Any, actor: Actor, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: Any = self.fields
        allowed = mappings.loadable(actor)
        fields["kind"].choices = [(kind.name, kind.title) for kind in allowed]
        saved = [
            (one.name, f"{one.name} ({kinds.named(one.kind).title})")
            for one in mappings.visible_to(actor)
        ]
        fields["mapping"].choices = [("", "—"), *saved]
        if not saved:
            fields["mapping"].widget = forms.HiddenInput()
        if all(kind.needs_organisation for kind in allowed):
            del fields["code"]


class CorrectionForm(forms.Form):
    """A field and a unit for each of the file's columns, and the options for the file."""

    code = forms.CharField(
        label=controls.CODE.label, max_length=LONGEST, required=False, help_text=_CODE_HELP
    )
    sheet = forms.ChoiceField(label=controls.SHEET.label, required=False)
    series = forms.ChoiceField(label=controls.series().label, required=False)
    encoding = forms.ChoiceField(
        label=controls.ENCODING.label,
        required=False,
        choices=[AUTOMATIC, *((e, e) for e in ENCODINGS)],
    )
    date_order = forms.ChoiceField(
        label=controls.DATE_ORDER.label, required=False, choices=[AUTOMATIC, *DATE_ORDERS]
    )
    decimal = forms.ChoiceField(
        label=controls.DECIMAL.label, required=False, choices=[AUTOMATIC, *DECIMALS]
    )
    effective = forms.DateField(
        label=controls.EFFECTIVE.label,
        required=False,
        widget=DateInput(),
        help_text=_("Leave blank if the changes are corrections."),
    )
    skip_unknown = forms.BooleanField(label=controls.SKIP_UNKNOWN.label, required=False)
    replace = forms.BooleanField(label=controls.REPLACE.label, required=False)
    keep = forms.CharField(
        label=_("Keep this mapping as"),
        max_length=MAPPING_NAME_LENGTH,
        required=False,
        help_text=_("For the next file of this layout."),
    )
    reason = ReasonField(required=False, label=_("Note for the ledger"))
    revision = forms.IntegerField(widget=forms.HiddenInput())

    def __init__(self, data: Any = None, *, upload: Upload, notes: Any = None) -> None:
        self.upload = upload
        self.kind = kinds.named(upload.kind).loader_class.current_kind()
        self.reading = upload.result.get("reading", {})
        self.columns = self.reading.get("columns", [])
        initial = upload.choices | {"revision": upload.revision}
        initial["series"] = upload.choices["columns"].get("*", "")
        super().__init__(data, initial=initial | dict(notes or {}))
        targets = [(name, self.kind[name].title) for name in self.kind.columns]
        fields: Any = self.fields
        fields["series"].choices = [AUTOMATIC, *(t for t in targets if t[0] not in self.kind.key)]
        sheets = [(name, name) for name in self.reading.get("sheets", [])]
        fields["sheet"].choices = [AUTOMATIC, *sheets, ("*", controls.EVERY_SHEET.label)]
        fields["reason"].widget = forms.TextInput()
        self._drop_options_without_use()
        self._sources = self._name_columns()
        for column in self.columns:
            self._add_column(column, [*targets, ("ignore", gettext("Do not read"))])
        self._values = upload.choices.get("values", {})
        self._settable = self._fields_without_column()
        for name in self._settable:
            self.fields[f"set_{name}"] = self._value_field(name)

    def rows(self) -> Iterator[dict[str, Any]]:
        for column in self.columns:
            at, name = column["position"], column["field"]
            read_as = self.kind[name].title if name in self.kind.by_name else ""
            yield column | {
                "read_as": read_as,
                "field_input": self[f"field_{at}"],
                "unit_input": self[f"unit_{at}"],
            }

    def options(self) -> list[forms.BoundField]:
        names = ("code", "sheet", "series", "encoding", "date_order", "decimal", "effective")
        return [self[name] for name in (*names, "skip_unknown", "replace") if name in self.fields]

    def values(self) -> list[forms.BoundField]:
        """For what all rows share. Those that the file cannot do without come first."""
        return [self[f"set_{name}"] for name in self._settable]

    def needs_values(self) -> bool:
        return bool(self._values or set(self.reading.get("missing", ())) & set(self._settable))

    def differs_from_preview(self) -> bool:
        return bool(set(self.changed_data) - {"keep", "reason", "revision"})

    def choices(self) -> Choices:
        given = self.cleaned_data
        columns = {"*": given["series"]} if given.get("series") else {}
        if self._values and not self.columns:  # a bad value was refused before any column was read
            columns = self.upload.choices["columns"]
        for column in self.columns if "sheet" not in self.changed_data else []:
            at = column["position"]
            name, unit = given[f"field_{at}"], given[f"unit_{at}"]
            name = name or (column["field"] if unit else None)
            if name:
                columns[self._sources[at]] = f"{name}:{unit}" if unit else name
        texts = ("code", "sheet", "encoding", "date_order", "decimal", "effective")
        stated: dict[str, Any] = {name: str(given.get(name) or "") for name in texts}
        stated |= {name: bool(given.get(name)) for name in ("skip_unknown", "replace")}
        values = {name: text for name in self._settable if (text := given[f"set_{name}"])}
        return Choices(columns=columns, values=values, **stated)

    def _fields_without_column(self) -> list[str]:
        read = {column["field"] for column in self.columns} | {self.kind.subject}
        lacking = [n for n in self.kind.columns if n not in read and not self.kind[n].secret]
        names = dict.fromkeys([*self._values, *(lacking if self.columns else ())])
        return sorted(names, key=lambda name: name not in self.reading.get("missing", ()))

    def _value_field(self, name: str) -> forms.Field:
        """The reader checks the text, as it would a cell's."""
        known, initial = self.kind.by_name.get(name), self._values.get(name, "")
        cell = known.cell if known else None
        widget: forms.Widget = forms.TextInput()
        if isinstance(cell, Choice):
            words = dict.fromkeys([*cell.words, *filter(None, [initial])])
            widget = forms.Select(choices=[("", "—"), *((one, cell.show(one)) for one in words)])
        elif isinstance(cell, Flag) and initial in ("", "1", "0"):
            widget = forms.Select(choices=[("", "—"), ("1", _("Yes")), ("0", _("No"))])
        elif isinstance(cell, Date):
            widget = forms.TextInput({"placeholder": "2026-06-30"})
        return forms.CharField(
            label=known.title if known else name,
            max_length=300,
            required=False,
            initial=initial,
            widget=widget,
        )

    def _drop_options_without_use(self) -> None:
        useful = {
            "code": self.kind.subject,
            "sheet": len(self.reading.get("sheets", [])) > 1,
            "series": self.reading.get("wide") and self.kind.series,
            "encoding": not self.reading.get("format", "").endswith(("xls", "xlsx")),
            "effective": self.kind.name == "funds",
            "skip_unknown": self.kind.name not in ("index", "investors"),
            "replace": self.kind.series,
        }
        for name, use in useful.items():
            if not use and not self.initial.get(name):
                del self.fields[name]

    def _name_columns(self) -> dict[int, str]:
        """By title, so that a kept mapping outlives a change of order; else by position."""
        counts = Counter(column["title"] for column in self.columns)
        return {
            c["position"]: c["title"] if counts[c["title"]] == 1 else f"#{c['position']}"
            for c in self.columns
        }

    def _add_column(self, column: dict[str, Any], targets: list[tuple[str, str]]) -> None:
        at, title = column["position"], column["title"]
        name, unit = "", ""
        if column["mapped"]:
            name, unit = column["field"] or "ignore", column["mapped"].partition(":")[2]
            unit = unit and column["unit"]
        for key, choices, initial, label in (
            (f"field_{at}", targets, name, gettext("Read %s as") % title),
            (f"unit_{at}", UNITS, unit, gettext("Unit of %s") % title),
        ):
            extra = [(initial, initial)] if initial and initial not in dict(choices) else []
            self.fields[key] = forms.ChoiceField(
                choices=[AUTOMATIC, *choices, *extra],
                required=False,
                initial=initial,
                widget=forms.Select({"aria-label": label}),
            )


class CategoryNameForm(forms.Form):
    name = forms.CharField(
        label=_("Name in the file"),
        max_length=NAME_LENGTH,
        help_text=_("Case, spaces, punctuation and the words 型 and 基金 make no difference."),
    )
    category = forms.ChoiceField(
        label=_("Category"),
        required=False,
        choices=[("", _("None: leave the category open")), *Category.choices],
        help_text=_("Funds that were left open under this name take the category at once."),
    )
    reason = ReasonField()
