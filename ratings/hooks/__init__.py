"""What this app registers at start-up: jobs, menu entries and answers to hooks."""

from ratings import preparing  # noqa: F401
from ratings.hooks import grades, lab, runs  # noqa: F401
