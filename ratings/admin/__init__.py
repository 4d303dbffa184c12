from ratings.admin import grades, runs  # noqa: F401
