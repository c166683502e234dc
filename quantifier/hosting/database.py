from collections.abc import Iterator
from contextlib import contextmanager

import psycopg
from django.db import connection

from quantifier.hosting.data_folder import StartupError

_PREPARING_LOCK = 0x5155414E54


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """Servers that share a database take turns to migrate it, and a backup or a restore waits for them."""
    try:
        # Not through the pool, which would hide the cause of a failure behind a time-out.
        direct = psycopg.connect(**{"connect_timeout": 10, **connection.get_connection_params()}, autocommit=True)
    except psycopg.OperationalError as error:
        raise StartupError(f"Cannot connect to the database. Check DATABASE_URL.\n{error}") from error
    with direct:
        direct.execute("SELECT pg_advisory_lock(%s)", [_PREPARING_LOCK])
        yield
