from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core import commands
from suitability.operations import server


class Command(commands.Command):
    help = "Run the web server and, without Redis, the background and scheduled work."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--port", type=int, default=8000, help="default: 8000; 0 takes any free port"
        )
        parser.add_argument(
            "--host", default="127.0.0.1", help="default: 127.0.0.1; 0.0.0.0 in a container"
        )
        parser.add_argument(
            "--processes",
            type=int,
            choices=range(1, 65),
            metavar="N",
            help="default: 1 with SQLite; with PostgreSQL one for each core, up to 4",
        )

    def handle(self, *, port: int, host: str, processes: int | None, **options: Any) -> None:
        listener = server.listen(port, host)

        def announce() -> None:
            self.stdout.write(_("Serving at %s/ (Ctrl-C stops it)") % server.address_of(listener))
            self.stdout.flush()

        server.serve(listener, processes=processes or server.default_processes(), ready=announce)
