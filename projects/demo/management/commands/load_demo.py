from typing import Any

from django.core.management import BaseCommand

from projects.demo.loading import load_demo
from quantifier.accounts.models import User


class Command(BaseCommand):
    help = "Fill an empty database with made-up projects. `serve --demo` does this."

    def handle(self, *args: Any, **options: Any) -> None:
        # Never beside real accounts: the demo's can be entered without a password.
        if not User.objects.exists():
            self.stdout.write("Making the demo's projects…")
            load_demo()
