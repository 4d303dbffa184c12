"""What this app writes in the ledger."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from audit import ledger, reasons
from audit.catalogue import action, key

_TITLES = {
    "data.loaded": _("Data loaded"),
    "nav.removed": _("NAV removed"),
    "index.removed": _("Index closes removed"),
    "company.added": _("Fund company added"),
    "company.changed": _("Fund company renamed"),
    "company.removed": _("Fund company removed"),
    "fund.added": _("Fund added"),
    "fund.changed": _("Fund's terms changed"),
    "fund.inherited": _("Records taken over from a class that joined"),
    "fund.worked_out": _("Terms worked out from the name or the benchmark"),
    "fund.term_stated": _("A term that had been worked out was stated"),
    "fund.returned": _("Records given back to a class that left"),
    "class.added": _("Share class added"),
    "class.changed": _("Share class changed"),
    "class.removed": _("Share class removed"),
    "suggestion.dismissed": _("Suggested grouping dismissed"),
    "report.added": _("Report added"),
    "report.changed": _("Report corrected"),
    "report.removed": _("Report removed"),
    "position.added": _("Portfolio line added"),
    "position.changed": _("Portfolio line corrected"),
    "position.removed": _("Portfolio line removed"),
    "violation.added": _("Violation recorded"),
    "violation.changed": _("Violation corrected"),
    "violation.removed": _("Violation removed"),
    "input_value.added": _("Own input recorded"),
    "input_value.changed": _("Own input corrected"),
    "input_value.removed": _("Own input removed"),
    "outside_grade.added": _("Outside grade recorded"),
    "outside_grade.changed": _("Outside grade corrected"),
    "outside_grade.removed": _("Outside grade removed"),
}
ACTIONS = {name: action(name, title) for name, title in _TITLES.items()}
OF_OUTSIDE_GRADES = [name for name in ACTIONS if name.startswith("outside_grade.")]
RESTED_ON_CORRECTED = reasons.system(gettext_noop("It rested on a NAV that had been corrected."))

for _name, _title in {
    "nav": _("NAV"),
    "adjusted": _("Adjusted NAV"),
    "income_per_10k": _("Income per 10,000 units"),
    "dividend": _("Dividend per unit"),
    "split": _("Split (new units per old)"),
    "growth": _("Daily growth"),
    "accumulated": _("Accumulated NAV"),
    "close": _("Closing level"),
    "calendar": _("Trading calendar"),
    "input": _("Own input"),
    "inputvalue": _("Own inputs"),
    "value": _("Value"),
    "withdrawn_values": _("Values taken out of use"),
}.items():
    key(_name, _title)
key("value", choices=[("true", _("Yes")), ("false", _("No"))])
key("read_from", _("Words that were read"))
key("lock_months", choices=[("unknown", _("Of unknown length"))])


def outside_grades_edition() -> str:
    """Differs whenever an outside grade has been added, corrected or removed."""
    return ledger.last_hash(*(ACTIONS[name] for name in OF_OUTSIDE_GRADES))


def removals_edition() -> str:
    """Differs whenever a share class has been removed."""
    return ledger.last_hash(ACTIONS["class.removed"])
