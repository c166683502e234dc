"""A target that takes a file whole, as a list of entries."""

from abc import abstractmethod
from typing import Any
from uuid import uuid4

from django.core.cache import cache

from projects.importing.pending import OUT_OF_DATE
from projects.importing.targets import Target
from projects.importing.uploads import WAITS_SECONDS
from quantifier.errors import RefusedError
from quantifier.spreadsheets.cells.table import Table
from quantifier.spreadsheets.opening.files import Opened
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.tables.method_files import Reading


class EntriesTarget(Target):
    """A file whose rows each make one entry."""

    kind = "entries"
    token_name = "token"
    is_whole = True
    intro: str
    """The template that says what the file needs."""
    title: str

    @property
    def district(self) -> None:
        return None

    @abstractmethod
    def reading(self, opened: Opened, choices: Choices) -> Reading[Any]: ...

    @abstractmethod
    def preview(self, entries: list[Any]) -> dict[str, Any]:
        """What the last step shows. With `refusals`, or with `is_unchanged`, there is nothing to confirm."""

    @abstractmethod
    def save(self, entries: list[Any], seen: Any, reason: str) -> str:
        """Says what was done. `seen` is the stamp of the preview. Raises RefusedError."""

    def read(self, opened: Opened, choices: Choices) -> Table:
        self.seen = self.stamp()
        reading = self.reading(opened, choices)
        assert reading.table is not None
        self.entries = reading.entries
        return reading.table

    def outcome(self, table: Table, used: Choices, remarks: str) -> dict[str, Any]:
        if table.problems or not self.entries:
            return {}
        shown = self.preview(self.entries)
        if shown.get("refusals") or shown.get("is_unchanged"):
            return shown
        token = uuid4().hex
        cache.set(f"{self.slot}:{token}", (self.entries, self.seen), WAITS_SECONDS)
        return shown | {"token": token}

    def confirm(self, token: str, reason: str) -> str:
        is_a_token = token.isascii() and token.isalnum() and len(token) == len(uuid4().hex)
        held = cache.get(f"{self.slot}:{token}") if is_a_token else None
        if held is None:
            raise RefusedError(OUT_OF_DATE)
        entries, seen = held
        return self.save(entries, seen, reason)
