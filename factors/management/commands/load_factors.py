from typing import Any

from django.core.management import BaseCommand

from factors.loading import load_bundled_sets


class Command(BaseCommand):
    help = "Load the bundled factor sets that this site has not been given. `serve` does this at every start."

    def handle(self, *args: Any, verbosity: int, **options: Any) -> None:
        for version in load_bundled_sets():
            if verbosity:
                self.stdout.write(f"Loaded {version}: {version.status}.")
