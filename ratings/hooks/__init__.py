"""What this app registers at start-up: jobs, menu entries and answers to hooks."""

from ratings.hooks import grades, lab, runs  # noqa: F401
