from datetime import timedelta

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.utils import timezone


def queue_waiting_notices(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """Each is due now, and gets its five days from now."""
    email = apps.get_model("mail", "Email")
    waiting = apps.get_model("projects", "Notice").objects.filter(email_due_at__isnull=False).select_related("user")
    email.objects.bulk_create(
        email(
            kind="notice",
            key=notice.key,
            to=notice.user.email,
            subject=notice.subject,
            give_up_at=timezone.now() + timedelta(days=5),
            attempts=notice.email_attempts,
            tried_at=notice.email_tried_at,
            error=notice.email_error,
        )
        for notice in waiting.order_by("pk")
    )


class Migration(migrations.Migration):
    dependencies = [
        ("mail", "0001_initial"),
        ("projects", "0012_households_and_subtotals_again"),
    ]

    operations = [
        migrations.RemoveIndex(model_name="notice", name="emails_to_send"),
        migrations.RunPython(queue_waiting_notices, migrations.RunPython.noop),
    ]
