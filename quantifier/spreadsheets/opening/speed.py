import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_SELDOM = 1_000_000
_readers: list[int] = []
"""The threshold to go back to, for each reader that is reading now."""
_turn = threading.Lock()


@contextmanager
def many_rows() -> Iterator[None]:
    """Rows have no cycles, and searching them for some takes longer than reading them.

    The collector is the whole process's. A command pauses it. Among other threads it only runs less often.
    """
    pauses = gc.isenabled() and threading.active_count() == 1
    with _turn:
        _readers.append(_readers[0] if _readers else gc.get_threshold()[0])
        gc.set_threshold(_SELDOM)
    if pauses:
        gc.disable()
    try:
        yield
    finally:
        with _turn:
            usual = _readers.pop()
            gc.set_threshold(_SELDOM if _readers else usual)
        if pauses:
            gc.enable()
