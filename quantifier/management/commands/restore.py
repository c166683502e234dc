from datetime import datetime
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from quantifier.accounts import audit
from quantifier.errors import RefusedError
from quantifier.formats import moment
from quantifier.hosting import backup
from quantifier.hosting.database import one_at_a_time


class Command(BaseCommand):
    help = "Load a backup into an empty site, and migrate it to this version. Stop the site first."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--replace", action="store_true", help="discard the data that this site has")

    def handle(self, *args: Any, file: Path, replace: bool, **options: Any) -> None:
        try:
            with one_at_a_time():
                made_at = datetime.fromisoformat(backup.restore(file, replace=replace))
        except RefusedError as refusal:
            raise CommandError(f"Nothing was changed. {refusal}") from refusal
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from error
        summary = f"Restored the backup of {moment(made_at)}"
        audit.record(None, "The site", summary)
        self.stdout.write(f"{summary}.")
