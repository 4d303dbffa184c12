"""What the investors' app adds to the others, by subject."""

from investors.hooks import background, files, minors, pages, role, sign_off

__all__ = ["background", "files", "minors", "pages", "role", "sign_off"]
