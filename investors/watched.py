"""What `verify` vouches for of the investors' records that change."""

from audit.watching import watch
from audit.watching.tables import MANY
from investors.models import Holding, Investor

# A load sets `assessment` in a second write; `checks` proves that it is the latest one.
watch(Investor, group_bits=MANY, ignoring=["assessment"])
# A day's file moves the date of every holding, and no match or notice reads it.
watch(Holding, group_bits=MANY, ignoring=["date"])
