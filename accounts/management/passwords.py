import getpass
import sys

from django.utils.translation import gettext as _

from core.errors import Refusal


def ask_password() -> str | None:
    """From the keyboard, twice; with no terminal, the first line of standard input, if any."""
    try:
        if sys.stdin is None or not sys.stdin.isatty():
            return (sys.stdin.readline().rstrip("\r\n") if sys.stdin else "") or None
        password = getpass.getpass(_("New password") + ": ")
        if password != getpass.getpass(_("The new password again") + ": "):
            raise Refusal(_("The two passwords differ."))
    except (EOFError, OSError):
        return None
    except UnicodeError:
        raise Refusal(_("The password holds characters that cannot be typed.")) from None
    return password or None
