import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import quantifier.vouchers.stages


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0008_waiting_list_and_letters"),
        ("mail", "0002_waiting_list_and_letters"),
        ("projects", "0014_plain_labels"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Applicant",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("note", models.TextField(blank=True)),
                ("household_name", models.TextField(blank=True)),
                ("household_address", models.TextField(blank=True)),
                ("household_phone", models.TextField(blank=True)),
                ("household_email", models.TextField(blank=True)),
                ("denial_reason", models.TextField(blank=True, db_default="", default="")),
                ("household_mailing_address", models.TextField(blank=True, db_default="", default="")),
                ("household_tenure", models.TextField(blank=True, db_default="", default="")),
                ("household_language", models.TextField(blank=True, db_default="", default="")),
                ("household_income_proof", models.TextField(blank=True, db_default="", default="")),
                ("method", models.CharField(max_length=40)),
                ("key", models.TextField(db_collation="C")),
                ("placement", models.JSONField(null=True)),
                ("voucher_id", models.CharField(blank=True, max_length=40)),
                ("stage", models.CharField(default=quantifier.vouchers.stages.VoucherStage["WAITING"], max_length=10)),
                ("denied", models.CharField(blank=True, max_length=3)),
                ("applied_on", models.DateField(null=True)),
                ("county", models.CharField(blank=True, max_length=40)),
                ("census_tract", models.CharField(blank=True, max_length=11)),
                ("priority", models.CharField(blank=True, max_length=30)),
                ("other_priorities", models.CharField(blank=True, max_length=100)),
                ("old_device", models.CharField(blank=True, max_length=40)),
                ("old_form", models.CharField(blank=True, max_length=8)),
                ("new_device", models.CharField(blank=True, max_length=40)),
                ("primary_heat", models.CharField(blank=True, max_length=3)),
                ("category", models.CharField(blank=True, max_length=40)),
                ("units", models.PositiveIntegerField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="ApplicantEvent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("actor_name", models.CharField(max_length=120)),
                ("at", models.DateTimeField(db_index=True)),
                ("summary", models.TextField()),
                ("reason", models.TextField(blank=True)),
                ("token", models.UUIDField(db_index=True, null=True)),
                ("left_key", models.TextField(blank=True, db_collation="C")),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Letterhead",
            fields=[
                (
                    "district",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="letterhead",
                        serialize=False,
                        to="accounts.district",
                    ),
                ),
                ("address", models.TextField()),
                ("phone", models.CharField(max_length=40)),
                ("email", models.EmailField(blank=True, max_length=254)),
                ("logo", models.BinaryField(default=b"")),
            ],
        ),
        migrations.CreateModel(
            name="LetterWording",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=20)),
                ("language", models.CharField(max_length=20)),
                ("text", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="Mailing",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("actor_name", models.CharField(max_length=120)),
                ("at", models.DateTimeField(db_index=True)),
                (
                    "kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("voucher", "Voucher and cover letter"),
                            ("waiting", "Waiting list letter"),
                            ("denied", "Denial letter"),
                            ("expiring", "Expiration reminder"),
                            ("expired", "Expiration letter"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "how",
                    models.CharField(
                        choices=[
                            ("printed", "Printed"),
                            ("emailed", "Emailed"),
                            ("noted", "Marked as already mailed"),
                            ("labeled", "Printed a mailing label"),
                        ],
                        max_length=10,
                    ),
                ),
                ("expires_on", models.DateField(null=True)),
                ("token", models.UUIDField()),
            ],
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="voucher",
            name="frozen_but_for_its_end",
        ),
        migrations.AddField(
            model_name="household",
            name="denial_reason",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="household",
            name="household_income_proof",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="household",
            name="household_language",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="household",
            name="household_mailing_address",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="household",
            name="household_tenure",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="voucher",
            name="denied",
            field=models.CharField(blank=True, db_default="", max_length=3),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="voucher",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_but_for_its_end",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."project_id" IS DISTINCT FROM (NEW."project_id") OR OLD."key" IS DISTINCT FROM (NEW."key") OR OLD."added_in" IS DISTINCT FROM (NEW."added_in") OR OLD."facts_from" IS DISTINCT FROM (NEW."facts_from") OR OLD."voucher_id" IS DISTINCT FROM (NEW."voucher_id") OR OLD."installed_on" IS DISTINCT FROM (NEW."installed_on") OR OLD."old_device" IS DISTINCT FROM (NEW."old_device") OR OLD."old_form" IS DISTINCT FROM (NEW."old_form") OR OLD."new_device" IS DISTINCT FROM (NEW."new_device") OR OLD."new_form" IS DISTINCT FROM (NEW."new_form") OR OLD."make_model" IS DISTINCT FROM (NEW."make_model") OR OLD."certified_g_per_hr" IS DISTINCT FROM (NEW."certified_g_per_hr") OR OLD."county" IS DISTINCT FROM (NEW."county") OR OLD."census_tract" IS DISTINCT FROM (NEW."census_tract") OR OLD."amount" IS DISTINCT FROM (NEW."amount") OR OLD."total_cost" IS DISTINCT FROM (NEW."total_cost") OR OLD."priority" IS DISTINCT FROM (NEW."priority") OR OLD."old_device_destroyed_on" IS DISTINCT FROM (NEW."old_device_destroyed_on") OR OLD."retention_agreement_on" IS DISTINCT FROM (NEW."retention_agreement_on") OR OLD."status" IS DISTINCT FROM (NEW."status") OR OLD."other_priorities" IS DISTINCT FROM (NEW."other_priorities") OR OLD."stage" IS DISTINCT FROM (NEW."stage") OR OLD."applied_on" IS DISTINCT FROM (NEW."applied_on") OR OLD."issued_on" IS DISTINCT FROM (NEW."issued_on") OR OLD."expires_on" IS DISTINCT FROM (NEW."expires_on") OR OLD."paid_on" IS DISTINCT FROM (NEW."paid_on") OR OLD."retailer" IS DISTINCT FROM (NEW."retailer") OR OLD."payment_reference" IS DISTINCT FROM (NEW."payment_reference") OR OLD."primary_heat" IS DISTINCT FROM (NEW."primary_heat") OR OLD."category" IS DISTINCT FROM (NEW."category") OR OLD."units" IS DISTINCT FROM (NEW."units") OR OLD."project_life" IS DISTINCT FROM (NEW."project_life") OR OLD."denied" IS DISTINCT FROM (NEW."denied"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="54572e5f819a6addf63af2259a89ef8a4c2adae5",
                    operation="UPDATE",
                    pgid="pgtrigger_frozen_but_for_its_end_680c9",
                    table="projects_voucher",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="applicant",
            name="district",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="applicants", to="accounts.district"
            ),
        ),
        migrations.AddField(
            model_name="applicant",
            name="project",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="applicants", to="projects.project"
            ),
        ),
        migrations.AddField(
            model_name="applicantevent",
            name="actor",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="applicantevent",
            name="applicant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="events", to="projects.applicant"
            ),
        ),
        migrations.AddField(
            model_name="applicantevent",
            name="left_project",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="departures", to="projects.project"
            ),
        ),
        migrations.AddField(
            model_name="letterwording",
            name="district",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="letter_wordings", to="accounts.district"
            ),
        ),
        migrations.AddField(
            model_name="mailing",
            name="actor",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="mailing",
            name="applicant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="mailings", to="projects.applicant"
            ),
        ),
        migrations.AddField(
            model_name="mailing",
            name="email",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="mail.email"
            ),
        ),
        migrations.AddConstraint(
            model_name="applicant",
            constraint=models.UniqueConstraint(fields=("project", "key"), name="one_applicant_per_voucher"),
        ),
        migrations.AddConstraint(
            model_name="applicant",
            constraint=models.UniqueConstraint(
                condition=models.Q(("project", None)),
                fields=("district", "method", "key"),
                name="one_applicant_per_number",
            ),
        ),
        migrations.AddConstraint(
            model_name="letterwording",
            constraint=models.UniqueConstraint(fields=("district", "name", "language"), name="one_letter_wording"),
        ),
        migrations.AddConstraint(
            model_name="mailing",
            constraint=models.UniqueConstraint(fields=("applicant", "token", "kind", "how"), name="mailed_once"),
        ),
    ]
