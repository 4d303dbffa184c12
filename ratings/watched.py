"""What `verify` vouches for beside the sealed records: that no review was closed unrecorded."""

from audit.watching import watch
from audit.watching.tables import MANY
from ratings.models.grades import Review

watch(Review, group_bits=MANY, ignoring=["run"])
