import gc

from django.apps import AppConfig


class QuantifierConfig(AppConfig):
    name = "quantifier"

    def ready(self) -> None:
        from quantifier import search  # noqa: F401

        gc.set_threshold(20_000)  # a large import makes a million objects, and no cycles
