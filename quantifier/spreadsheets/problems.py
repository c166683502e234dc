"""What is wrong with a file, and where."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum, auto

_QUOTED_LENGTH = 60
_LISTED_ROWS = 20


class Cause(StrEnum):
    """The kind of a problem, by which a page groups problems and asks what would settle each."""

    SHEETS = auto()
    NO_COLUMN = auto()
    TWO_COLUMNS = auto()
    DATE_ORDER = auto()
    OVERFLOW = auto()
    STRUCK = auto()
    VOID_SECTION = auto()
    MAYBE_TOTAL = auto()
    EMPTY = auto()
    UNREADABLE = auto()
    SHEET_ERROR = auto()
    NOT_CALCULATED = auto()
    UNKNOWN_WORDING = auto()
    VAGUE = auto()
    NOT_ELIGIBLE = auto()
    DUPLICATE = auto()
    PERSONAL = auto()
    NEEDS_MORE = auto()
    MAYBE_SAVED = auto()
    ELSEWHERE = auto()


class CellError(ValueError):
    """A cell cannot be read. The message is fit to show beside the cell."""

    cause = Cause.UNREADABLE

    def __init__(self, message: str = "", cause: Cause | None = None) -> None:
        super().__init__(message)
        self.cause = cause or self.cause


@dataclass(frozen=True)
class Problem:
    message: str
    row: int | None = None
    column: str | None = None
    cause: Cause = field(default=Cause.UNREADABLE, compare=False)
    keys: tuple[str, ...] = field(default=(), compare=False)
    """The keys of the columns that it is about."""
    subject: str = field(default="", compare=False)
    """The cells or headings that it is about, in words, for a page that says the rest in its own way."""

    def __str__(self) -> str:
        if self.row is None:
            return self.message
        column = f", column {self.column}" if self.column else ""
        return f"Row {self.row}{column}: {self.message}"


class WarningNote(str):
    """A note on a file that was read, which says that the file itself may be wrong. Pages make it stand out."""

    is_warning = True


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


def some_rows(numbers: Sequence[int]) -> str:
    listed = ", ".join(map(str, numbers[:_LISTED_ROWS]))
    if len(numbers) > _LISTED_ROWS:
        listed += f" and {len(numbers) - _LISTED_ROWS:,} more"
    return f"Rows {listed}" if len(numbers) > 1 else f"Row {listed}"


def rows_note(numbers: Sequence[int], of_one: str, of_several: str) -> list[str]:
    """One note, or none if there are no rows."""
    if not numbers:
        return []
    return [f"{some_rows(numbers)} {of_one if len(numbers) == 1 else of_several}."]
