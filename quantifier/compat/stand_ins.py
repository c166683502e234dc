"""Stand-ins for functions that are gone."""

from collections.abc import Iterable


def caveats(notes: Iterable[str]) -> list[str]:
    """The same as `caveats_among`, for notes that are plain text."""
    return [note for note in notes if "not only on published" in note]
