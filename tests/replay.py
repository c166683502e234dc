"""Shares set-up between tests: a step is really taken once for each state of the database, and after that copied in."""

from functools import cache

from django.apps import apps
from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone

from quantifier import pdf

_CHANGING = ("projects", "accounts")
# These differ from test to test, and no step reads them.
_IGNORED = "{password}"
_results = {}


@cache
def _tables():
    models = (model for app in _CHANGING for model in apps.get_app_config(app).get_models(include_auto_created=True))
    return {model._meta.db_table: model._meta.auto_field for model in models}


def _numbered_tables():
    return [table for table, auto_field in _tables().items() if auto_field]


def reset_ids():
    """Makes ids the same from test to test. Each table has its own range, so that no id passes for another's."""
    starts = (
        f"setval(pg_get_serial_sequence('{table}', 'id'), greatest({1000 * place}, (SELECT max(id) FROM {table})))"
        for place, table in enumerate(_numbered_tables(), start=1)
    )
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {', '.join(starts)}")


def _rows():
    """Each table's rows, as JSON."""
    selects = (f"(SELECT jsonb_agg(to_jsonb(t) - '{_IGNORED}'::text[])::text FROM {table} t)" for table in _tables())
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {', '.join(selects)}, (SELECT count(*) FROM factors_factorsetversion)")
        return dict(zip([*_tables(), "factor sets"], cursor.fetchone(), strict=True))


@transaction.atomic
def _put_in(changed):
    statements = ["SET LOCAL session_replication_role = replica"]  # frozen rows take no other way in
    for table in changed:
        statements.append(f"DELETE FROM {table}")
        statements.append(f"INSERT INTO {table} SELECT * FROM jsonb_populate_recordset(NULL::{table}, %s::jsonb)")
        if _tables()[table]:
            statements.append(f"SELECT setval(pg_get_serial_sequence('{table}', 'id'), max(id)) FROM {table}")
    statements.append("SET LOCAL session_replication_role = origin")
    with connection.cursor() as cursor:
        cursor.execute("; ".join(statements), list(changed.values()))


def once(name, step):
    """Leaves the database as `step` would. If it was copied in, objects that are already loaded must be read again."""
    before = _rows()
    key = (name, *before.values(), timezone.localdate(), pdf.print_html, settings.EMAIL_CONFIGURED, settings.DEMO)
    if key in _results:
        _put_in(_results[key])
    else:
        step()
        _results[key] = {table: rows for table, rows in _rows().items() if rows != before[table]}
