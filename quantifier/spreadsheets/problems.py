"""What is wrong with a file, and where."""

from collections.abc import Iterable
from dataclasses import dataclass

_QUOTED_LENGTH = 60


@dataclass(frozen=True)
class Problem:
    message: str
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        if self.row is None:
            return self.message
        column = f", column {self.column}" if self.column else ""
        return f"Row {self.row}{column}: {self.message}"


class FileError(ValueError):
    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__("\n".join(map(str, self.problems)))


def refusal(message: str, row: int | None = None) -> FileError:
    return FileError([Problem(message, row)])


def quoted(text: str) -> str:
    """Someone's text inside a message: short, and with no control characters to upset a terminal."""
    shown = "".join(char if char.isprintable() else " " for char in text[:_QUOTED_LENGTH])
    return f"“{shown}{'…' if len(text) > _QUOTED_LENGTH else ''}”"
