from typing import Any

from django.contrib.auth.management.commands import changepassword

from quantifier.accounts import audit, password_resets, tokens
from quantifier.accounts.models import User


class Command(changepassword.Command):
    help = "Set someone's password. As any reset does, it ends their sessions and revokes their API tokens."

    def handle(self, *args: Any, **options: Any) -> str:
        done = super().handle(*args, **options)
        user = User.objects.get(email=options["username"])
        password_resets.end_links(user)
        audit.record(None, user.email, "Reset the password at the server")
        return f"{done}. API tokens revoked: {tokens.revoke_all(None, user)}."
