"""The `quantifier` command: Django's commands, with a database started for those that need one."""

import io
import os
import secrets
import signal
import sys
from contextlib import ExitStack

from django.core.management import execute_from_command_line

from quantifier.hosting.data_folder import StartupError, data_folder, stored_secret

USAGE = """\
usage: quantifier COMMAND [options]

  serve [--host HOST] [--port PORT] [--demo]   run the site
  estimate METHOD FILE [options]               apply woodsmoke, lawn-garden, hearths or inventory to a spreadsheet
  verify                                       check the methods against every figure that their sources work out
  backup FILE                                  write the whole site to one file
  restore FILE [--replace]                     load one into an empty site
  send_notices                                 try every waiting email now
  reset_two_factor EMAIL                       turn off someone's two-factor sign-in
  changepassword EMAIL                         set someone's password

`quantifier COMMAND --help` describes one command. `quantifier help` also lists Django's own."""

_NEED_NO_DATABASE = {"estimate", "verify", "check", "help", "version", "--version"}
_SETTINGS = dict.fromkeys(("estimate", "verify"), "quantifier.estimate_settings")
_HELP = {"-h", "--help"}
_NEEDS_UNIX = (
    "`quantifier {}` needs Linux or macOS. On Windows, run the site under WSL or Docker: docs/running.md says how. "
    "`quantifier estimate` works here as it is."
)


def main() -> None:
    arguments = sys.argv[1:]
    if not arguments or arguments[0] in _HELP:
        print(USAGE)
        return
    if arguments[0] == "estimate" and len(arguments) > 2:
        from quantifier.spreadsheets.opening.workbook import read_ahead

        read_ahead(arguments[2])
    demo = arguments[0] == "serve" and "--demo" in arguments
    os.environ["DJANGO_SETTINGS_MODULE"] = (
        "projects.demo.settings" if demo else _SETTINGS.get(arguments[0], "quantifier.settings")
    )
    os.environ["PGAPPNAME"] = f"quantifier {arguments[0]}"  # how `restore` knows that a server is running
    # Leave by way of the exit stack, so that Postgres stops too.
    for stop in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        if signal.getsignal(stop) != signal.SIG_IGN:
            signal.signal(stop, lambda number, frame: sys.exit(128 + number))
    if isinstance(sys.stdout, io.TextIOWrapper):  # Windows gives a file or a pipe a code page that lacks most letters
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        with ExitStack() as stack:
            if arguments[0] in _NEED_NO_DATABASE or _HELP.intersection(arguments):
                os.environ.setdefault("QUANTIFIER_SECRET_KEY", secrets.token_urlsafe(48))
            else:
                _open_instance(stack, arguments[0], demo=demo)
            execute_from_command_line(["quantifier", *arguments])
    except StartupError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)


def _open_instance(stack: ExitStack, command: str, *, demo: bool) -> None:
    """The demo never shares a database or a secret key with the real site."""
    try:
        from quantifier.hosting.postgres import embedded_postgres
    except ImportError as error:
        raise StartupError(_NEEDS_UNIX.format(command)) from error
    if demo or not os.environ.get("QUANTIFIER_SECRET_KEY"):
        os.environ["QUANTIFIER_SECRET_KEY"] = stored_secret(data_folder(demo=demo) / "secret-key")
    if demo or not os.environ.get("DATABASE_URL"):
        os.environ["DATABASE_URL"] = stack.enter_context(embedded_postgres(data_folder(demo=demo)))
    elif not os.environ["DATABASE_URL"].startswith(("postgres://", "postgresql://")):
        raise StartupError("DATABASE_URL must name a Postgres database: postgres://USER:PASSWORD@HOST:PORT/NAME.")
