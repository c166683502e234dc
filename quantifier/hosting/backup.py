"""A whole site in one file: a ZIP of its tables, and the migrations that they were at.

It is written and read over an ordinary connection, so it moves between any two Postgres servers, whatever their
versions, and needs no superuser.
"""

import json
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psycopg
from django.apps import apps
from django.core.management import call_command
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from quantifier.errors import RefusedError
from quantifier.hosting.database import SERVER_NAME as SERVER_NAME
from quantifier.hosting.database import is_served

FORMAT = 1
_MANIFEST = "quantifier-backup.json"
# So are sessions and the cache, whose tables have no app's prefix.
_PASSING = {
    "accounts_ratecount",
    "projects_subtotal",
    "projects_roundsubtotal",
    # Only a site that is not yet migrated has these two.
    "projects_ledgerdigest",
    "projects_voucherfault",
}
_BOOKKEEPING = ("cache", "django_session", "django_migrations")
_CHUNK = 2**20

_quoted = connection.ops.quote_name


def _tables() -> list[str]:
    """Read from the database, not the models, so that one not yet migrated is backed up whole."""
    prefixes = (*(f"{app.label}_" for app in apps.get_app_configs()), "django_content_type")
    return [name for name in connection.introspection.table_names() if name.startswith(prefixes)]


def _copy(table: str, columns: list[str], direction: str) -> str:
    return f"COPY {_quoted(table)} ({', '.join(map(_quoted, columns))}) {direction}"


def write(path: Path) -> int:
    """Writes a backup of one moment, whole or not at all, even while the site is in use. Gives the number of rows."""
    if path.exists() and not _is_a_backup(path):
        raise RefusedError(f"{path} exists and is not a Quantifier backup, so it was left alone. Choose another name.")
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".quantifier-") as scratch:
        staged = Path(scratch, "backup")
        staged.touch(0o600)
        with staged.open("wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
                rows = _write_tables(archive)
            file.flush()
            os.fsync(file.fileno())
        staged.replace(path)
    return rows


def _is_a_backup(path: Path) -> bool:
    """An empty file counts, as one made only to hold the name."""
    if not zipfile.is_zipfile(path):
        return path.is_file() and not path.stat().st_size
    with zipfile.ZipFile(path) as archive:
        return _MANIFEST in archive.namelist()


@transaction.atomic
def _write_tables(archive: zipfile.ZipFile) -> int:
    tables: dict[str, dict[str, Any]] = {}
    with connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        cursor.execute("SET LOCAL DateStyle = ISO")
        migrations = sorted(MigrationRecorder(connection).applied_migrations())
        if not migrations:
            raise RefusedError("There is no site here to back up. Check QUANTIFIER_DATA_DIR and DATABASE_URL.")
        for table in sorted(set(_tables()) - _PASSING):
            columns = [column.name for column in connection.introspection.get_table_description(cursor, table)]
            with (
                archive.open(f"{table}.tsv", "w", force_zip64=True) as member,
                cursor.copy(_copy(table, columns, "TO STDOUT")) as copy,
            ):
                for data in copy:
                    member.write(data)
            tables[table] = {"columns": columns, "rows": cursor.rowcount}
    manifest = {"format": FORMAT, "made_at": timezone.now().isoformat(), "migrations": migrations, "tables": tables}
    archive.writestr(_MANIFEST, json.dumps(manifest, indent=1))
    return sum(table["rows"] for table in tables.values())


@contextmanager
def _opened(path: Path) -> Iterator[tuple[zipfile.ZipFile, dict[str, Any]]]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive, json.loads(archive.read(_MANIFEST))
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError) as error:
        raise RefusedError(f"{path} is damaged, or is not a Quantifier backup.") from error
    except (DatabaseError, psycopg.DatabaseError) as error:
        raise RefusedError(f"Postgres refused the backup: {error}") from error


def restore(path: Path, *, replace: bool = False) -> str:
    """All or nothing, and then migrated to this version. Gives when the backup was made."""
    with _opened(path) as (archive, manifest), transaction.atomic():
        applied = [(app, name) for app, name in manifest["migrations"]]
        known = MigrationExecutor(connection).loader.graph.nodes
        if manifest["format"] != FORMAT or any(each not in known for each in applied):
            raise RefusedError("This backup was made by a newer Quantifier. Upgrade this one first.")
        _clear(replace)
        _migrate_to(applied)
        with connection.cursor() as cursor:
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")  # a migration may have left them immediate
            for table, described in manifest["tables"].items():
                _load(archive, table, described)
            cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
            for table in manifest["tables"]:
                cursor.execute(f"ALTER TABLE {_quoted(table)} ENABLE TRIGGER USER")
        call_command("migrate", interactive=False, verbosity=0)
        call_command("createcachetable", verbosity=0)
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE " + ", ".join(map(_quoted, _tables())))
        return str(manifest["made_at"])


def _clear(replace: bool) -> None:
    """A site that nobody has joined holds only what it loads by itself, and so counts as empty."""
    if is_served():
        raise RefusedError("A server is using this database. Stop it first.")
    with connection.cursor() as cursor:
        tables = _tables()
        if "accounts_user" in tables and not replace:
            cursor.execute("SELECT FROM accounts_user LIMIT 1")
            if cursor.rowcount:
                raise RefusedError("This site already has data. To discard all of it for the backup's, add --replace.")
        cursor.execute(f"DROP TABLE IF EXISTS {', '.join(map(_quoted, (*tables, *_BOOKKEEPING)))} CASCADE")


def _migrate_to(applied: list[tuple[str, str]]) -> None:
    executor = MigrationExecutor(connection)
    whole = executor.migration_plan(executor.loader.graph.leaf_nodes())
    executor.migrate(applied, plan=[step for step in whole if (step[0].app_label, step[0].name) in applied])


def _load(archive: zipfile.ZipFile, table: str, described: dict[str, Any]) -> None:
    if table not in _tables():
        raise KeyError(table)
    with connection.cursor() as cursor:
        # The triggers forbid adding to what is frozen, which is just what a restore does.
        cursor.execute(f"ALTER TABLE {_quoted(table)} DISABLE TRIGGER USER")
        with (
            archive.open(f"{table}.tsv") as member,
            cursor.copy(_copy(table, described["columns"], "FROM STDIN")) as copy,
        ):
            while chunk := member.read(_CHUNK):
                copy.write(chunk)
        if cursor.rowcount != described["rows"]:
            raise ValueError(table)
        for sequence in connection.introspection.get_sequences(cursor, table):
            highest = f"SELECT max({_quoted(sequence['column'])}) FROM {_quoted(table)}"
            cursor.execute(f"SELECT setval(%s, ({highest}))", [_quoted(sequence["name"])])
