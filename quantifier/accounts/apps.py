from django.apps import AppConfig, apps


class AccountsConfig(AppConfig):
    name = "quantifier.accounts"

    def ready(self) -> None:
        if apps.is_installed("allauth"):  # `estimate` starts without it
            from quantifier.accounts import invitations, password_resets, signals  # noqa: F401
            from quantifier.mail import outbox

            outbox.writers[invitations.EMAIL_KIND] = invitations.write_email
            outbox.writers[password_resets.EMAIL_KIND] = password_resets.write_email
