"""Kept for programs that import `distances` from here. Its home is `ratings.runs.edges`."""

from ratings.runs.edges import distances as distances
