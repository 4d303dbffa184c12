from ratings.admin import runs  # noqa: F401
