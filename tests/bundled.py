"""The bundled factor sets for each test: loaded properly once, and after that copied back in, which is far quicker."""

from django.db import connection, transaction

from factors.loading import load_bundled_sets

TABLES = ("factors_factorsetversion", "factors_factorvalue", "factors_loadedbundle")
_rows = {}


@transaction.atomic
def put_in_bundled_sets():
    with connection.cursor() as cursor:
        if not _rows:
            load_bundled_sets()
            for table in TABLES:
                with cursor.copy(f"COPY {table} TO STDOUT") as copy:
                    _rows[table] = b"".join(copy)
            return
        cursor.execute("SET LOCAL session_replication_role = replica")  # published sets take no values otherwise
        for table in TABLES:
            with cursor.copy(f"COPY {table} FROM STDIN") as copy:
                copy.write(_rows[table])
        cursor.execute("SET LOCAL session_replication_role = origin")
        for table in TABLES[:2]:
            sequence = f"pg_get_serial_sequence('{table}', 'id')"
            cursor.execute(f"SELECT setval({sequence}, greatest(max(id), nextval({sequence}))) FROM {table}")
