"""The secret in a password reset link. allauth loads this while it loads its own forms."""

from allauth.account.forms import EmailAwarePasswordResetTokenGenerator

from quantifier.accounts.models import ResetLink, User


class ResetTokenGenerator(EmailAwarePasswordResetTokenGenerator):
    """Django's token, which also works only while its `ResetLink` stands and its user is active."""

    def check_token(self, user: User, token: str) -> bool:
        link = ResetLink.objects.filter(email=user.email).select_related("made_by").first()
        if link is None or not user.is_active:
            return False
        if link.made_by and not (link.made_by.is_active and link.made_by.is_admin):
            return False
        return bool(super().check_token(user, token))

    def _make_hash_value(self, user: User, timestamp: int) -> str:
        key = ResetLink.objects.filter(email=user.email).values_list("key", flat=True).first()
        return f"{super()._make_hash_value(user, timestamp)}{key}"
