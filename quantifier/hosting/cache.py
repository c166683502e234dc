from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.cache.backends.base import DEFAULT_TIMEOUT
from django.core.cache.backends.db import DatabaseCache
from django.db import connection, transaction

_KEYS_LOCK = 0x4B455953


@contextmanager
def key_lock(key: str) -> Iterator[None]:
    """A transaction that holds a lock on this key, for every process that shares the database."""
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s, hashtext(%s))", [_KEYS_LOCK, key])
        yield


class Cache(DatabaseCache):
    """Django's finds that a key is taken by letting an insert fail, and Postgres logs each one as an error."""

    def add(self, key: str, value: Any, timeout: Any = DEFAULT_TIMEOUT, version: int | None = None) -> bool:
        with key_lock(key):
            return not self.has_key(key, version) and super().add(key, value, timeout, version)

    def set(self, key: str, value: Any, timeout: Any = DEFAULT_TIMEOUT, version: int | None = None) -> None:
        with key_lock(key):
            super().set(key, value, timeout, version)

    def delete_containing(self, text: str) -> None:
        """Every entry whose key has this text."""
        with connection.cursor() as cursor:
            cursor.execute("DELETE FROM cache WHERE strpos(cache_key, %s) > 0", [text])
