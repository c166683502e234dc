"""Reads settings from the environment. An empty variable counts as unset, as Compose passes on such ones."""

import os
import re

from quantifier.hosting.data_folder import StartupError

_SWITCH = {True: ("1", "true", "yes", "y", "on", "ok"), False: ("0", "false", "no", "n", "off")}


def text(name: str, default: str = "") -> str:
    """An environment variable's text.

    django-environ would take a secret that begins with $ for the name of another variable.
    """
    return os.environ.get(name) or default


def count(name: str, default: int) -> int:
    if not (value := text(name, str(default)).strip()).isdecimal():
        raise StartupError(f"{name} must be a whole number, not “{value}”.")
    return int(value)


def switch(name: str, default: bool) -> bool:
    value = text(name, str(default)).strip().lower()
    if not any(value in words for words in _SWITCH.values()):
        raise StartupError(f"{name} must be true or false, not “{value}”.")
    return value in _SWITCH[True]


def site_address(name: str) -> str:
    value = text(name).strip().rstrip("/")
    if value and not re.fullmatch(r"https?://[^/?#\s]+", value):
        raise StartupError(
            f"{name} must be an address like https://quantifier.example.org, with no path, not “{value}”."
        )
    return value
