"""How the commands that share a database keep out of each other's way.

Nothing here outlasts a transaction in a session, since PgBouncer hands each transaction to another.
"""

import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager

import psycopg
from django.core.cache import cache
from django.db import connection

from quantifier.hosting.data_folder import StartupError

SERVER_NAME = "quantifier serve"
_PREPARING_LOCK = 0x5155414E54
_SERVING = "serving:"
_THIS_SERVER = _SERVING + secrets.token_hex(8)
_SECONDS_TO_BE_MISSED = 120


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """Servers that share a database take turns to migrate it, and a backup or a restore waits for them."""
    try:
        # Not through the pool, which would hide the cause of a failure behind a time-out.
        parameters = connection.get_connection_params()
        parameters.setdefault("connect_timeout", 10)
        direct = psycopg.connect(**parameters)
    except psycopg.OperationalError as error:
        raise StartupError(f"Cannot connect to the database. Check DATABASE_URL.\n{error}") from error
    try:
        # Waiting inside Postgres would take up a pooled connection, which the lock's holder may need.
        while direct.execute("SELECT pg_try_advisory_xact_lock(%s)", [_PREPARING_LOCK]).fetchone() != (True,):
            direct.rollback()
            time.sleep(0.2)
        direct.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
        yield
        direct.rollback()
    finally:
        direct.close()


def note_serving() -> None:
    cache.set(_THIS_SERVER, True, _SECONDS_TO_BE_MISSED)


def note_stopped() -> None:
    cache.delete(_THIS_SERVER)


def is_served() -> bool:
    """A pooler's connections outlive a server and change hands, so behind one the servers' own notes count."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_backend_pid()")
        if cursor.fetchone() == (connection.connection.info.backend_pid,):
            named = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name = %s"
            cursor.execute(named, [SERVER_NAME])
        elif "cache" in connection.introspection.table_names():
            noted = "SELECT FROM cache WHERE starts_with(cache_key, %s) AND expires > now()"
            cursor.execute(noted, [cache.make_key(_SERVING)])
        else:
            return False
        return bool(cursor.rowcount)
