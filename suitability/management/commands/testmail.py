from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core import commands, mail
from core.errors import Refusal


class Command(commands.Command):
    help = "Send a test message, and say what the mail server answered."
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("address", metavar="ADDRESS", help="whom to send it to")

    def handle(self, *, address: str, **options: Any) -> None:
        if "filebased" in settings.EMAIL_BACKEND:
            raise Refusal(_("SUITABILITY_SMTP_URL is not set, so no mail leaves this machine."))
        names = {"sender": settings.DEFAULT_FROM_EMAIL, "address": address}
        try:
            mail.send_now(address, _("Test message"), _("Suitability can send mail."))
        except (OSError, ValueError) as error:
            text = _("Mail from %(sender)s to %(address)s failed: %(cause)s")
            raise Refusal(text % {**names, "cause": error}) from error
        self.stdout.write(_("The server accepted mail from %(sender)s to %(address)s.") % names)
