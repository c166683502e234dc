from django.db import migrations, models

import quantifier.vouchers.stages


class Migration(migrations.Migration):
    dependencies = [
        ("projects", "0013_outbox"),
    ]

    operations = [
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
                    ("offered", "Reduced offer"),
                    ("taken_back", "Approval rescinded"),
                    ("struck", "Removed"),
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
                    ("offer", "Reduced offer"),
                    ("take_back", "Approval rescinded"),
                    ("reduce", "Reduced"),
                    ("cancel", "Canceled"),
                    ("close", "Closed"),
                    ("import", "Imported"),
                    ("strike", "Removed"),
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
                    ("offered", "Reduced offer"),
                    ("taken_back", "Approval rescinded"),
                    ("struck", "Removed"),
                    ("cancelled", "Canceled"),
                    ("closed", "Closed"),
                ],
                default="draft",
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="voucher",
            name="new_form",
            field=models.CharField(blank=True, choices=[("stove", "Freestanding"), ("insert", "Insert")], max_length=8),
        ),
        migrations.AlterField(
            model_name="voucher",
            name="old_form",
            field=models.CharField(blank=True, choices=[("stove", "Freestanding"), ("insert", "Insert")], max_length=8),
        ),
        migrations.AlterField(
            model_name="voucher",
            name="stage",
            field=models.CharField(
                choices=[
                    ("waiting", "Waiting"),
                    ("issued", "Issued"),
                    ("installed", "Installed"),
                    ("paid", "Paid"),
                    ("expired", "Expired"),
                    ("cancelled", "Canceled"),
                ],
                db_default=quantifier.vouchers.stages.VoucherStage["INSTALLED"],
                max_length=10,
            ),
        ),
    ]
