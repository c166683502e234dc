from django.apps import AppConfig, apps


class AccountsConfig(AppConfig):
    name = "quantifier.accounts"

    def ready(self) -> None:
        if apps.is_installed("allauth"):  # `estimate` starts without it
            from quantifier.accounts import signals  # noqa: F401
