from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from quantifier.errors import RefusedError
from quantifier.hosting import backup
from quantifier.hosting.database import one_at_a_time


class Command(BaseCommand):
    help = "Write the whole site to one file. It can be in use meanwhile."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            with one_at_a_time():
                rows = backup.write(file)
        except RefusedError as refusal:
            raise CommandError(refusal) from refusal
        except OSError as error:
            raise CommandError(f"Cannot write {file}: {error.strerror}.") from error
        self.stdout.write(f"Backed up {rows:,} rows to {file}. It holds password hashes, so keep it private.")
