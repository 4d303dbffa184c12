"""What this app registers at start-up: jobs, menu entries and answers to hooks."""

from funds.hooks import calendar, data, uploads  # noqa: F401
