"""What the user can set when loading a file, as messages name it."""

from django.utils.translation import gettext_lazy as _

from core.screens import Control

CODE = Control("--code", "code", _("Code"))
MAP = Control("--map", "map", _("Change to"))
UNIT = Control("--map", "map", _("Unit"))
SET = Control("--set", "set", _("Values for every row"))
SHEET = Control("--sheet", "sheet", _("Sheet or file"))
EVERY_SHEET = Control("--sheet '*'", "sheet=*", _("All that fit"))
ENCODING = Control("--encoding", "encoding", _("Encoding"))
DATE_ORDER = Control("--date-order", "date_order", _("Order of day and month"))
DECIMAL = Control("--decimal", "decimal", _("Decimal mark"))
EFFECTIVE = Control("--effective", "effective", _("Changed terms hold from"))
SKIP_UNKNOWN = Control("--skip-unknown", "skip_unknown", _("Skip rows with unknown codes"))
REPLACE = Control(
    "--replace", "replace", _("Replace stored values that differ (the old ones are kept)")
)
ORGANISATION = Control("--org", "organisation", _("Organisation"))


def series(field: str | None = "FIELD") -> Control:
    """The one that says what a wide file's columns hold, with `field` as its example."""
    label = _("The columns under codes or dates hold")
    return Control(f"--map '*={field}'", f"map=*={field}", label)
