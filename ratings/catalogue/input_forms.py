"""The part of the drafting form that declares a new input, and makes a factor or a floor of it."""

from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ratings.catalogue.editing import extended
from ratings.engine import Method, Problem
from ratings.engine.telling.phrases import KINDS
from ratings.models.runs import language

ROWS = 8
_FLAGS = {
    "是": "true",
    "yes": "true",
    "true": "true",
    "否": "false",
    "no": "false",
    "false": "false",
}
_NAME_HELP = _("Lower-case letters, digits and _, a letter first.")
_SETTINGS = ("min", "max", "valid_months")


def _text(label: Any, length: int = 40, **options: Any) -> forms.CharField:
    return forms.CharField(label=label, max_length=length, required=False, **options)


def _choice(label: Any, choices: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=choices, initial=choices[0][0], required=False)


class NewInputForm(forms.Form):
    """Left blank, it adds nothing."""

    title_zh = _text(_("Title in Chinese"), 200)
    title_en = _text(_("Title in English"), 200)
    name = forms.RegexField(
        r"^[a-z][a-z0-9_]*$",
        label=_("Name in files"),
        max_length=30,
        required=False,
        strip=True,
        help_text=_NAME_HELP,
        error_messages={"invalid": _NAME_HELP},
    )
    of = _choice(_("Recorded for"), [("fund", _("Each fund")), ("company", _("Each company"))])
    holds = _choice(
        _("It holds"),
        [
            ("number", _("A number")),
            ("percent", _("A percentage")),
            ("yuan", _("A sum in yuan")),
            ("months", _("A time in months")),
            ("count", _("A count")),
            ("flag", _("Yes or no")),
            ("choice", _("One of some choices")),
        ],
    )
    min = _text(_("Lowest value"), help_text=_("For a number; 0 if blank."))
    max = _text(_("Highest value"), help_text=_("For a number; no limit if blank."))
    valid_months = _text(_("Months that a value counts"), help_text=_("If blank, until replaced."))
    use = forms.ChoiceField(label=_("Used as"), required=False)
    weight = _text(_("Weight"), help_text=_("For a factor. Lower the others to keep 100%."))

    def __init__(self, method: Method, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        uses = [
            (kind, gettext("A factor (%s)") % KINDS[kind].say(language()).lower())
            for kind in (("qualitative", "quantitative") if method.factors else ())
        ]
        uses.append(("floor", gettext("A floor under the grade")))
        use: Any = self.fields["use"]
        use.choices, use.initial = uses, uses[0][0]
        if not method.weighted:
            del self.fields["weight"]
        self.settings = list(self)
        self.columns = [gettext("Band or choice"), gettext("Points, or a floor's grade")]
        self.rows = [
            [
                self._cell(f"{part}_{at}", f"{column} {at}")
                for part, column in zip(("when", "gives"), self.columns, strict=True)
            ]
            for at in range(1, ROWS + 1)
        ]

    def _cell(self, name: str, label: str) -> forms.BoundField:
        widget = forms.TextInput({"aria-label": label, "autocomplete": "off"})
        self.fields[name] = _text(label, 100, widget=widget)
        return self[name]

    @property
    def is_filled(self) -> bool:
        return any(isinstance(one.field, forms.CharField) and one.data for one in self)

    def clean(self) -> None:
        if not self.is_filled or self.errors:
            return
        given = self.cleaned_data
        needed = ["name", "of", "holds", "use", *([] if given["title_en"] else ["title_zh"])]
        if "weight" in given and given["use"] != "floor":
            needed.append("weight")
        elif given.get("weight"):
            self.add_error("weight", gettext("A floor has no weight."))
        rows = [(given[when.name], given[gives.name]) for when, gives in self.rows]
        rows = [row for row in rows if any(row)]
        if given["holds"] == "flag":
            rows = [(_FLAGS.get(when.lower(), ""), gives) for when, gives in rows]
        self.table = dict(rows)
        if given["holds"] == "flag" and sorted(when for when, _gives in rows) != ["false", "true"]:
            self.add_error(None, gettext("Give the table two rows: yes and no."))
        elif not rows or not all(map(all, rows)) or len(self.table) < len(rows):
            self.add_error(
                None, gettext("Give each band or choice one row, with what it leads to.")
            )
        for name in needed:
            if not given[name]:
                self.add_error(name, self.fields[name].error_messages["required"])

    def added_to(self, text: str) -> str:
        """A method's text with this input, and the factor or floor that reads it."""
        given = self.cleaned_data
        name, holds, use = given["name"], given["holds"], given["use"]
        title = {
            "zh": given["title_zh"] or given["title_en"],
            "en": given["title_en"] or given["title_zh"],
        }
        declared: dict[str, Any] = {"title": title, "type": holds, "of": given["of"]}
        if holds in ("flag", "choice"):
            source = {"lookup": {name: self.table}}
            declared |= {"choices": list(self.table)} if holds == "choice" else {}
        else:
            source = {"formula": name, "grades" if use == "floor" else "points": self.table}
            declared |= {"type": "number", "unit": holds}
        declared |= {key: given[key] for key in _SETTINGS if given[key]}
        text = extended(text, "inputs", name, declared)
        if use == "floor":
            text = extended(text, "values", f"{name}_grade", {"title": title, **source})
            return extended(text, "floors", name, {"title": title, "grade": f"{name}_grade"})
        weight = {"weight": given["weight"]} if "weight" in given else {}
        factor = {"title": title, "kind": use, **weight, **source}
        return extended(text, "factors", f"{name}_points", factor)

    def claims(self, problem: Problem) -> bool:
        """Show a problem here if it is with what this form added."""
        name, (_section, *steps) = (
            self.data.get(self.add_prefix("name"), "").strip(),
            problem.path.split("."),
        )
        if not (self.is_filled and steps and steps[0] in (name, f"{name}_grade", f"{name}_points")):
            return False
        field = "name" if len(steps) == 1 else steps[1] if steps[1] in self.fields else None
        if (message := problem.message.say(language())) not in self.errors.get(
            field or "__all__", ()
        ):
            self.add_error(field, message)
        return True
