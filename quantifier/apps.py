from django.apps import AppConfig


class QuantifierConfig(AppConfig):
    name = "quantifier"

    def ready(self) -> None:
        from quantifier import search  # noqa: F401
