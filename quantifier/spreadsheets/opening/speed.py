import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def many_rows() -> Iterator[None]:
    """Pauses the cycle collector. Rows have no cycles, and searching them for some takes longer than reading them.

    The collector is the whole process's, so this is for a command. Among other threads it leaves the collector alone.
    """
    pauses = gc.isenabled() and threading.active_count() == 1
    if pauses:
        gc.disable()
    try:
        yield
    finally:
        if pauses:
            gc.enable()
