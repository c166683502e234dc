import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

# Changes refuse every UPDATE, so the column is filled by writing it anew.
MARK_IMPORTS = """
    ALTER TABLE projects_ledgerchange ALTER COLUMN source TYPE varchar(8)
    USING CASE WHEN summary LIKE 'Imported a file%' THEN 'import' ELSE '' END
"""


class Migration(migrations.Migration):
    dependencies = [
        ("projects", "0010_inventory_baselines_and_forecasts"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="HouseholdChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.TextField(db_collation="C")),
                ("number", models.PositiveIntegerField()),
                (
                    "kind",
                    models.CharField(
                        choices=[("edit", "Edit"), ("import", "Import"), ("erasure", "Erasure")], max_length=8
                    ),
                ),
                ("replaced", models.JSONField()),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.RemoveConstraint(
            model_name="ledgerchange",
            name="ledger_change_made_once",
        ),
        migrations.AddField(
            model_name="ledgerchange",
            name="fingerprint",
            field=models.CharField(blank=True, db_default="", max_length=64),
        ),
        migrations.AddField(
            model_name="ledgerchange",
            name="source",
            field=models.CharField(
                blank=True,
                choices=[("form", "Form"), ("import", "Import"), ("undo", "Undo")],
                db_default="",
                max_length=8,
            ),
        ),
        migrations.AddField(
            model_name="ledgerchange",
            name="undoes",
            field=models.PositiveIntegerField(blank=True, null=True),
        ),
        migrations.AddConstraint(
            model_name="ledgerchange",
            constraint=models.UniqueConstraint(
                fields=("project", "token", "fingerprint"), name="ledger_change_made_once"
            ),
        ),
        migrations.AddField(
            model_name="householdchange",
            name="project",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="household_changes", to="projects.project"
            ),
        ),
        migrations.DeleteModel(
            name="LedgerDigest",
        ),
        migrations.DeleteModel(
            name="VoucherFault",
        ),
        migrations.RunSQL([MARK_IMPORTS], migrations.RunSQL.noop),
    ]
