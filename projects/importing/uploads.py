"""What waits between the steps of an import, for an hour: the file without its personal columns, and the answers."""

import zlib
from dataclasses import dataclass, field, replace
from typing import Any
from uuid import uuid4

from django.core.cache import cache

from quantifier.spreadsheets.opening.files import Opened
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.opening.workbook import packed, unpacked

WAITS_SECONDS = 60 * 60
STEPS = ("columns", "rows", "confirm")


@dataclass(frozen=True, repr=False)
class Upload:
    """One at a time for each `slot`, which is a person and what they import into."""

    slot: str
    file_name: str
    choices: Choices
    preview: dict[str, Any] = field(default_factory=dict)
    """All that the steps show, so that going from one to another reads nothing again."""
    id: str = field(default_factory=lambda: uuid4().hex)
    sent: tuple[str, ...] = ()
    """The steps, each time that one was sent."""
    is_imported: bool = False

    @staticmethod
    def find(slot: str) -> "Upload | None":
        upload: Upload | None = cache.get(slot)
        return upload

    def save(self, **changes: Any) -> "Upload":
        upload = replace(self, **changes)
        cache.set(self.slot, upload, WAITS_SECONDS)
        return upload

    def keep_file(self, opened: Opened) -> None:
        cache.set(self._key("file"), (zlib.compress(packed(opened.grids), 1), opened.notes), WAITS_SECONDS)

    def file(self) -> Opened | None:
        """Using it keeps it for another hour."""
        held = cache.get(self._key("file"))
        cache.touch(self._key("file"), WAITS_SECONDS)
        if held is None:
            return None
        packed_grids, notes = held
        return Opened(unpacked(zlib.decompress(packed_grids)), notes)

    def typed(self, step: str) -> dict[str, Any]:
        """What was entered at this step and not yet sent. Typing from an earlier turn can arrive late."""
        typed: dict[str, Any] = cache.get(self._key(step), {})
        return typed if typed.get("turn") == str(self.turn(step)) else {}

    def keep_typed(self, step: str, typed: dict[str, Any]) -> None:
        cache.set(self._key(step), typed, WAITS_SECONDS)

    def turn(self, step: str) -> int:
        return self.sent.count(step)

    def forget(self) -> None:
        cache.delete_many([self.slot, *map(self._key, ("file", *STEPS))])

    def _key(self, part: str) -> str:
        return f"{self.slot}:{self.id}:{part}"
