"""What this app registers at start-up: jobs, menu entries and answers to hooks."""

from funds.hooks import data, uploads  # noqa: F401
