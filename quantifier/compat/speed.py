"""A stand-in for `quantifier.spreadsheets.opening.speed`."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def many_rows() -> Iterator[None]:
    """Does nothing. Pausing the garbage collector saved too little of an import's time."""
    yield
