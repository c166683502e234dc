import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0005_more_roles"),
        ("factors", "0002_edit_details"),
        ("projects", "0007_voucher_stages"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="estimate",
            name="frozen_after_draft",
        ),
        migrations.RemoveConstraint(
            model_name="estimate",
            name="one_open_estimate_per_stage",
        ),
        migrations.RemoveConstraint(
            model_name="estimate",
            name="submitted_estimate_is_whole",
        ),
        migrations.AddField(
            model_name="estimate",
            name="kept",
            field=models.DecimalField(blank=True, decimal_places=2, max_digits=12, null=True),
        ),
        migrations.AddField(
            model_name="estimate",
            name="origin",
            field=models.CharField(
                blank=True,
                choices=[
                    ("paper", "Entered from paper"),
                    ("imported", "Imported"),
                    ("reduction", "Reduction"),
                    ("cancellation", "Cancellation"),
                    ("closure", "Closure"),
                ],
                db_default="",
                default="",
                max_length=16,
            ),
        ),
        migrations.AddField(
            model_name="estimate",
            name="reduced_by",
            field=models.DecimalField(blank=True, decimal_places=2, max_digits=12, null=True),
        ),
        migrations.AddField(
            model_name="estimate",
            name="serial",
            field=models.PositiveIntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="event",
            name="amount",
            field=models.DecimalField(blank=True, decimal_places=2, max_digits=12, null=True),
        ),
        migrations.AddField(
            model_name="event",
            name="dated",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="project",
            name="origin",
            field=models.CharField(
                blank=True,
                choices=[
                    ("paper", "Entered from paper"),
                    ("imported", "Imported"),
                    ("reduction", "Reduction"),
                    ("cancellation", "Cancellation"),
                    ("closure", "Closure"),
                ],
                db_default="",
                default="",
                max_length=16,
            ),
        ),
        migrations.AlterField(
            model_name="estimate",
            name="status",
            field=models.CharField(
                choices=[
                    ("draft", "Draft"),
                    ("submitted", "In review"),
                    ("approved", "Approved"),
                    ("changes_requested", "Changes requested"),
                    ("rejected", "Rejected"),
                    ("withdrawn", "Withdrawn"),
                    ("discarded", "Discarded"),
                    ("offered", "Less offered"),
                    ("taken_back", "Approval taken back"),
                    ("struck", "Struck out"),
                ],
                default="draft",
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="event",
            name="action",
            field=models.CharField(
                choices=[
                    ("start", "Started"),
                    ("submit", "Certified and submitted"),
                    ("withdraw", "Withdrawn"),
                    ("discard", "Discarded"),
                    ("approve", "Approved"),
                    ("request_changes", "Changes requested"),
                    ("reject", "Rejected"),
                    ("edit", "Worked on"),
                    ("enter", "Entered from paper"),
                    ("offer", "Less offered"),
                    ("take_back", "Approval taken back"),
                    ("reduce", "Reduced"),
                    ("cancel", "Cancelled"),
                    ("close", "Closed"),
                    ("import", "Imported"),
                    ("strike", "Struck out"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="project",
            name="status",
            field=models.CharField(
                choices=[
                    ("draft", "Draft"),
                    ("submitted", "In review"),
                    ("changes_requested", "Changes requested"),
                    ("awarded", "Awarded"),
                    ("in_progress", "In progress"),
                    ("complete", "Complete"),
                    ("rejected", "Rejected"),
                    ("withdrawn", "Withdrawn"),
                    ("discarded", "Discarded"),
                    ("offered", "Less offered"),
                    ("taken_back", "Approval taken back"),
                    ("struck", "Struck out"),
                    ("cancelled", "Cancelled"),
                    ("closed", "Closed"),
                ],
                default="draft",
                max_length=20,
            ),
        ),
        # While the trigger that freezes them is away: see `sealing.seal`.
        migrations.RunSQL(
            """
            UPDATE projects_estimate AS own SET serial = 1 + (
                SELECT count(*) FROM projects_estimate
                WHERE project_id = own.project_id AND stage = own.stage AND revision < own.revision
                    AND (stage = 'implemented' OR amends) AND status IN ('approved', 'rejected')
            ) WHERE revision IS NOT NULL AND (stage = 'implemented' OR amends);
            SET CONSTRAINTS ALL IMMEDIATE
            """,
            migrations.RunSQL.noop,
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="estimate",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_after_draft",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.status <> 'draft')",
                    func="\n            IF TG_OP = 'UPDATE' AND (OLD.status, NEW.status) IN (('submitted', 'approved'), ('submitted', 'changes_requested'), ('submitted', 'rejected'), ('submitted', 'withdrawn'), ('submitted', 'offered'), ('approved', 'taken_back'), ('approved', 'struck'), ('changes_requested', 'withdrawn'), ('offered', 'withdrawn'), ('taken_back', 'withdrawn'))\n                AND to_jsonb(OLD) - 'status' = to_jsonb(NEW) - 'status' THEN\n                RETURN NEW;\n            END IF;\n            RAISE EXCEPTION 'This row is frozen: it is no longer a draft';\n        ",
                    hash="6bbb2875590d6918942872e5d4cd871d30c7033a",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_after_draft_39f1c",
                    table="projects_estimate",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="estimate",
            constraint=models.UniqueConstraint(
                condition=models.Q(("origin__in", ["", "paper"]), ("status__in", ["draft", "submitted"])),
                fields=("project", "stage"),
                name="one_open_estimate_per_stage",
            ),
        ),
        migrations.AddConstraint(
            model_name="estimate",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("revision__isnull", True), ("status__in", ["draft", "discarded"])),
                    models.Q(
                        ("change_outs__isnull", False),
                        ("faulty_input", {}),
                        ("program_funds__isnull", False),
                        ("revision__isnull", False),
                        (
                            "status__in",
                            [
                                "submitted",
                                "approved",
                                "changes_requested",
                                "rejected",
                                "withdrawn",
                                "offered",
                                "taken_back",
                                "struck",
                            ],
                        ),
                        ("submitted_at__isnull", False),
                        ("submitted_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="submitted_estimate_is_whole",
            ),
        ),
    ]
