import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("projects", "0006_priorities_that_all_apply"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="HeaterList",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("actor_name", models.CharField(max_length=120)),
                ("at", models.DateTimeField(db_index=True)),
                ("size", models.PositiveIntegerField()),
                ("heaters", models.JSONField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Household",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.TextField(db_collation="C")),
                ("note", models.TextField(blank=True)),
                ("household_name", models.TextField(blank=True)),
                ("household_address", models.TextField(blank=True)),
                ("household_phone", models.TextField(blank=True)),
                ("household_email", models.TextField(blank=True)),
                ("street", models.TextField(blank=True, db_collation="C")),
            ],
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="voucher",
            name="frozen_but_for_its_end",
        ),
        migrations.RemoveConstraint(
            model_name="equipmentline",
            name="one_line_per_category",
        ),
        migrations.RemoveConstraint(
            model_name="voucher",
            name="voucher_status",
        ),
        migrations.AddField(
            model_name="estimate",
            name="explanations",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="estimate",
            name="opening_balance",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="ledgerchange",
            name="opening",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="round",
            name="voucher_days",
            field=models.PositiveSmallIntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="voucher",
            name="applied_on",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="voucher",
            name="category",
            field=models.CharField(blank=True, db_default="", max_length=40),
        ),
        migrations.AddField(
            model_name="voucher",
            name="expires_on",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="voucher",
            name="facts_from",
            field=models.PositiveIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="voucher",
            name="issued_on",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="voucher",
            name="paid_on",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="voucher",
            name="payment_reference",
            field=models.CharField(blank=True, db_default="", max_length=120),
        ),
        migrations.AddField(
            model_name="voucher",
            name="primary_heat",
            field=models.CharField(blank=True, choices=[("yes", "Yes"), ("no", "No")], db_default="", max_length=3),
        ),
        migrations.AddField(
            model_name="voucher",
            name="project_life",
            field=models.PositiveSmallIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="voucher",
            name="retailer",
            field=models.CharField(blank=True, db_default="", max_length=120),
        ),
        migrations.AddField(
            model_name="voucher",
            name="stage",
            field=models.CharField(
                choices=[
                    ("waiting", "Waiting"),
                    ("issued", "Issued"),
                    ("installed", "Installed"),
                    ("paid", "Paid"),
                    ("expired", "Expired"),
                    ("cancelled", "Cancelled"),
                ],
                db_default="installed",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="voucher",
            name="units",
            field=models.PositiveIntegerField(null=True),
        ),
        migrations.AlterField(
            model_name="voucher",
            name="amount",
            field=models.DecimalField(decimal_places=2, max_digits=9, null=True),
        ),
        migrations.AlterField(
            model_name="voucher",
            name="installed_on",
            field=models.DateField(null=True),
        ),
        migrations.AlterField(
            model_name="voucher",
            name="status",
            field=models.CharField(
                choices=[("active", "Active"), ("void", "Void"), ("pending", "Pending")], max_length=8
            ),
        ),
        # A change of type fills the column without an UPDATE, which the table's triggers would refuse.
        migrations.RunSQL(
            "ALTER TABLE projects_voucher ALTER COLUMN stage TYPE varchar(10) "
            "USING CASE status WHEN 'void' THEN 'cancelled' ELSE 'installed' END",
            migrations.RunSQL.noop,
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="voucher",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_but_for_its_end",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."project_id" IS DISTINCT FROM (NEW."project_id") OR OLD."key" IS DISTINCT FROM (NEW."key") OR OLD."added_in" IS DISTINCT FROM (NEW."added_in") OR OLD."facts_from" IS DISTINCT FROM (NEW."facts_from") OR OLD."voucher_id" IS DISTINCT FROM (NEW."voucher_id") OR OLD."installed_on" IS DISTINCT FROM (NEW."installed_on") OR OLD."old_device" IS DISTINCT FROM (NEW."old_device") OR OLD."old_form" IS DISTINCT FROM (NEW."old_form") OR OLD."new_device" IS DISTINCT FROM (NEW."new_device") OR OLD."new_form" IS DISTINCT FROM (NEW."new_form") OR OLD."make_model" IS DISTINCT FROM (NEW."make_model") OR OLD."certified_g_per_hr" IS DISTINCT FROM (NEW."certified_g_per_hr") OR OLD."county" IS DISTINCT FROM (NEW."county") OR OLD."census_tract" IS DISTINCT FROM (NEW."census_tract") OR OLD."amount" IS DISTINCT FROM (NEW."amount") OR OLD."total_cost" IS DISTINCT FROM (NEW."total_cost") OR OLD."priority" IS DISTINCT FROM (NEW."priority") OR OLD."old_device_destroyed_on" IS DISTINCT FROM (NEW."old_device_destroyed_on") OR OLD."retention_agreement_on" IS DISTINCT FROM (NEW."retention_agreement_on") OR OLD."status" IS DISTINCT FROM (NEW."status") OR OLD."other_priorities" IS DISTINCT FROM (NEW."other_priorities") OR OLD."stage" IS DISTINCT FROM (NEW."stage") OR OLD."applied_on" IS DISTINCT FROM (NEW."applied_on") OR OLD."issued_on" IS DISTINCT FROM (NEW."issued_on") OR OLD."expires_on" IS DISTINCT FROM (NEW."expires_on") OR OLD."paid_on" IS DISTINCT FROM (NEW."paid_on") OR OLD."retailer" IS DISTINCT FROM (NEW."retailer") OR OLD."payment_reference" IS DISTINCT FROM (NEW."payment_reference") OR OLD."primary_heat" IS DISTINCT FROM (NEW."primary_heat") OR OLD."category" IS DISTINCT FROM (NEW."category") OR OLD."units" IS DISTINCT FROM (NEW."units") OR OLD."project_life" IS DISTINCT FROM (NEW."project_life"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="c7df4ebb827fbd97fe4d6f2daa0a1ba610387d8c",
                    operation="UPDATE",
                    pgid="pgtrigger_frozen_but_for_its_end_680c9",
                    table="projects_voucher",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="equipmentline",
            constraint=models.UniqueConstraint(
                fields=("estimate", "category", "project_life"), name="one_line_per_category_and_life"
            ),
        ),
        migrations.AddConstraint(
            model_name="voucher",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("stage", "waiting"), ("status", "pending")),
                    models.Q(("stage", "issued"), ("status", "pending")),
                    models.Q(("stage", "installed"), ("status", "active")),
                    models.Q(("stage", "paid"), ("status", "active")),
                    models.Q(("stage", "expired"), ("status", "void")),
                    models.Q(("stage", "cancelled"), ("status", "void")),
                    _connector="OR",
                ),
                name="voucher_stage",
            ),
        ),
        migrations.AddConstraint(
            model_name="voucher",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        models.Q(("status", "active"), _negated=True), ("installed_on__isnull", False), _connector="OR"
                    ),
                    models.Q(
                        ("stage__in", ["waiting", "expired", "cancelled"]), ("amount__isnull", False), _connector="OR"
                    ),
                ),
                name="voucher_has_what_its_stage_needs",
            ),
        ),
        migrations.AddField(
            model_name="heaterlist",
            name="actor",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="household",
            name="project",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="households",
                to="projects.project",
            ),
        ),
        migrations.AddConstraint(
            model_name="household",
            constraint=models.UniqueConstraint(fields=("project", "key"), name="one_household_per_voucher"),
        ),
        migrations.CreateModel(
            name="LedgerDigest",
            fields=[
                (
                    "project",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="projects.project",
                    ),
                ),
                ("change", models.PositiveIntegerField()),
                ("rules", models.TextField()),
                ("stamp", models.TextField()),
                ("figures", models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            name="VoucherFault",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=40)),
                ("message", models.TextField()),
                (
                    "project",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="faults",
                        to="projects.project",
                    ),
                ),
                (
                    "voucher",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="fault_rows",
                        to="projects.voucher",
                    ),
                ),
            ],
        ),
    ]
