from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import psycopg
from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser, call_command
from django.db import connection

from quantifier import pdf
from quantifier.accounts.districts import load_districts
from quantifier.accounts.invitations import first_admin_invitation
from quantifier.hosting.data_folder import StartupError
from quantifier.hosting.web_server import WebServer, listen

_EVERY_INTERFACE = ("0.0.0.0", "::")
_PREPARING_LOCK = 0x5155414E54


class Command(BaseCommand):
    help = "Migrate the database, load the bundled factors and districts, and serve the site."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: 127.0.0.1)")
        parser.add_argument("--port", type=int, default=8000, help="default: 8000; 0 picks a free one")
        parser.add_argument("--demo", action="store_true", help="a separate instance with made-up projects")

    def handle(self, *args: Any, host: str, port: int, demo: bool, **options: Any) -> None:
        if demo != settings.DEMO:
            raise CommandError("Start the demo with `quantifier serve --demo`.")
        listener = listen(host, port)
        name = "localhost" if host in _EVERY_INTERFACE else f"[{host}]" if ":" in host else host
        settings.ALLOWED_HOSTS.append(name)
        address = settings.SITE_URL or f"http://{name}:{listener.getsockname()[1]}"
        pdf.load_engine()

        with _preparing():
            call_command("migrate", interactive=False, verbosity=0)
            call_command("createcachetable", verbosity=0)
            call_command("clearsessions")
            load_districts()
            call_command("load_factors", verbosity=0)
            if demo:
                call_command("load_demo")
            invitation = first_admin_invitation()
        # The forked workers must each open their own connections.
        connection.close()
        connection.close_pool()  # type: ignore[attr-defined]

        def announce() -> None:
            self.stdout.write(f"\nQuantifier{' (demo)' if demo else ''} is running at {address}/")
            if invitation:
                self.stdout.write(f"Create the first admin with this one-time link:\n  {address}{invitation.path}")
            self.stdout.write("Press Ctrl-C to stop.\n")
            self.stdout.flush()

        WebServer(listener, announce).run()


@contextmanager
def _preparing() -> Iterator[None]:
    """Servers that share a database prepare it one at a time."""
    try:
        # Not through the pool, which would hide the cause of a failure behind a time-out.
        direct = psycopg.connect(**{"connect_timeout": 10, **connection.get_connection_params()}, autocommit=True)
    except psycopg.OperationalError as error:
        raise StartupError(f"Cannot connect to the database. Check DATABASE_URL.\n{error}") from error
    with direct:
        direct.execute("SELECT pg_advisory_lock(%s)", [_PREPARING_LOCK])
        yield
