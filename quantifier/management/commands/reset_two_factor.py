from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from quantifier.accounts import two_factor
from quantifier.accounts.models import User


class Command(BaseCommand):
    help = "Turn off someone's two-factor sign-in, for an admin who has lost their phone and their recovery codes."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email")

    def handle(self, *args: Any, email: str, **options: Any) -> None:
        user = User.objects.filter(email=email.lower()).first()
        if user is None:
            raise CommandError(f"No account has the address {email}.")
        two_factor.reset(None, user)
        self.stdout.write(f"{user.email} can now sign in with a password alone, and set up two-factor sign-in again.")
