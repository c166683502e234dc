from typing import Any

from django.core.management import BaseCommand

from factors.loading import load_bundled_sets


class Command(BaseCommand):
    help = "Publish the bundled factor sets that the database lacks. `serve` does this at every start."

    def handle(self, *args: Any, verbosity: int, **options: Any) -> None:
        for version in load_bundled_sets():
            if verbosity:
                self.stdout.write(f"Loaded {version}.")
