"""What this app registers at start-up: jobs, menu entries and answers to hooks."""

from ratings import preparing  # noqa: F401
from ratings.hooks import grades, inversions, lab, own_inputs, runs, share_classes  # noqa: F401
