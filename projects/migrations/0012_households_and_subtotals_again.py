from typing import Any

from django.db import migrations

from quantifier.addresses import parse_address

# Nothing says which details were typed on the site, so all are taken to be: an import then asks before replacing one.
MARK_HOUSEHOLDS = """
    INSERT INTO projects_householdchange (project_id, key, number, kind, replaced)
    SELECT project_id, key,
        coalesce((SELECT max(number) FROM projects_ledgerchange WHERE project_id = household.project_id), 0), 'edit',
        coalesce((
            SELECT jsonb_object_agg(name, ''::text) FROM jsonb_each_text(to_jsonb(household)) AS detail(name, text)
            WHERE (name = 'note' OR name LIKE 'household%') AND text <> ''
        ), '{}')
    FROM projects_household AS household
"""
# `migrate` works them out again. A report on paper now keeps the counties of the vouchers before it.
FORGET_SUBTOTALS = "DELETE FROM projects_subtotal; DELETE FROM projects_roundsubtotal"
# An import that is half done was planned under the old rules. Its file can be chosen again.
FORGET_UPLOADS = """
    DO $$ BEGIN
        IF to_regclass('cache') IS NOT NULL THEN DELETE FROM cache WHERE cache_key ~ ':(upload|import-batch):'; END IF;
    END $$
"""


def read_addresses_again(apps: Any, schema_editor: Any) -> None:
    households = apps.get_model("projects", "Household").objects
    rows = list(households.exclude(household_address=""))
    for row in rows:
        row.street = parse_address(row.household_address).start
    households.bulk_update(rows, ["street"], batch_size=1000)


class Migration(migrations.Migration):
    dependencies = [("projects", "0011_newer_work_and_undo")]

    operations = [
        migrations.RunSQL([MARK_HOUSEHOLDS], migrations.RunSQL.noop),
        migrations.RunPython(read_addresses_again, migrations.RunPython.noop),
        migrations.RunSQL([FORGET_UPLOADS], migrations.RunSQL.noop),
        migrations.RunSQL(FORGET_SUBTOTALS, migrations.RunSQL.noop),
    ]
