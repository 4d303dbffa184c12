from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from accounts.management.passwords import ask_password
from accounts.services import lockout, totp, users
from audit import ledger
from core import commands
from core.abilities import Ability
from core.errors import Refusal


class Command(commands.Command):
    """Takes the place of Django's own, which would leave no event in the ledger."""

    help = (
        "Set a user's password and lift their lockout. The password is asked for or, with no "
        "terminal, read from standard input."
    )
    writes = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--reason", default="", help="why; it goes into the ledger")
        parser.add_argument(
            "--remove-totp", action="store_true", help="also remove a lost authenticator"
        )

    def handle(self, name: str, reason: str, remove_totp: bool, **options: Any) -> None:
        self.actor.require(Ability.MANAGE_USERS)
        user = users.find(name)
        if (password := ask_password()) is None:
            raise Refusal(_("No password was given."))
        with ledger.writing():
            users.set_password(user, password, actor=self.actor, reason=reason)
            lockout.unlock(user, actor=self.actor, reason=reason)
            if remove_totp:
                totp.remove(user, actor=self.actor, reason=reason)
        self.stdout.write(_("The password of %s is set.") % user)
