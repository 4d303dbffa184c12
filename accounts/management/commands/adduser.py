from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from accounts.management.passwords import ask_password
from accounts.roles import Role
from accounts.services import tokens, users
from audit import ledger
from core import commands
from core.errors import Refusal


class Command(commands.Command):
    help = (
        "Add a user, and the organisation if it is new. The password is asked for or, with no "
        "terminal, read from standard input."
    )
    writes = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--role", required=True, choices=Role.values)
        parser.add_argument("--org", help="the user's organisation; a distributor needs one")
        parser.add_argument("--email", default="", help="where mail about sign-off goes")
        parser.add_argument(
            "--token", action="store_true", help="print an API token, and ask for no password"
        )
        parser.add_argument(
            "--days",
            type=int,
            default=tokens.USUAL_DAYS,
            help="how long the token lasts (default: %(default)s)",
        )

    def handle(self, name: str, role: str, org: str | None, token: bool, **options: Any) -> None:
        if role == Role.DISTRIBUTOR and not org:
            raise Refusal(_("A distributor needs an organisation: name it with --org."))
        password = None if token else ask_password()
        with ledger.writing():
            user = users.add_user(
                name,
                role,
                actor=self.actor,
                organisation=org or None,
                password=password,
                email=options["email"],
            )
            secret = token and tokens.issue_first(user, actor=self.actor, days=options["days"])
        added = _("Added %(name)s with the role %(role)s.") % {"name": user, "role": role}
        if secret:
            self.stderr.write(added, style_func=str)
        elif password is None:
            self.warn(_("No password was given. Set one with `suitability changepassword NAME`."))
        self.stdout.write(secret or added)
