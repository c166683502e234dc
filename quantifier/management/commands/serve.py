from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.core.management import BaseCommand, CommandError, CommandParser, call_command
from django.db import connection
from django.utils.crypto import salted_hmac

from quantifier import fonts, pdf
from quantifier.accounts.districts import load_districts
from quantifier.accounts.invitations import first_admin_invitation
from quantifier.hosting import background
from quantifier.hosting.database import note_serving, one_at_a_time

_EVERY_INTERFACE = ("0.0.0.0", "::")


class Command(BaseCommand):
    help = "Migrate the database, load the bundled factors and districts, and serve the site."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: 127.0.0.1)")
        parser.add_argument("--port", type=int, default=8000, help="default: 8000; 0 picks a free one")
        parser.add_argument("--demo", action="store_true", help="a separate instance with made-up projects")

    def handle(self, *args: Any, host: str, port: int, demo: bool, **options: Any) -> None:
        from quantifier.hosting.web_server import WebServer, listen  # here, so that --help needs no Unix

        if demo != settings.DEMO:
            raise CommandError("Start the demo with `quantifier serve --demo`.")
        listener = listen(host, port)
        if host in _EVERY_INTERFACE:
            name = "localhost"
        elif ":" in host:
            name = f"[{host}]"
        else:
            name = host
        settings.ALLOWED_HOSTS.append(name)
        _, bound_port, *_ = listener.getsockname()
        address = settings.SITE_URL or f"http://{name}:{bound_port}"
        pdf.load_engine()
        if warning := fonts.warning():
            self.stderr.write(warning)

        with one_at_a_time():
            call_command("migrate", interactive=False, verbosity=0)
            call_command("createcachetable", verbosity=0)
            load_districts()
            call_command("load_factors", verbosity=0)
            if demo:
                call_command("load_demo")
            self._compare_secret_keys()
            invitation = first_admin_invitation()
            note_serving()
        background.jobs.insert(0, note_serving)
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

    def _compare_secret_keys(self) -> None:
        mark = salted_hmac("which secret key", "", algorithm="sha256").hexdigest()
        if cache.get("secret-key", mark) != mark:
            self.stderr.write(
                "The last server to start on this database had another secret key. If both are running, people will "
                "be signed out as they move between them: give every server the same QUANTIFIER_SECRET_KEY."
            )
        cache.set("secret-key", mark, timeout=None)
