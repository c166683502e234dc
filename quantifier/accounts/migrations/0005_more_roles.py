from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0004_households"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="invitation",
            name="invitation_role_and_district",
        ),
        migrations.RemoveConstraint(
            model_name="user",
            name="user_role_and_district",
        ),
        migrations.AlterField(
            model_name="invitation",
            name="role",
            field=models.CharField(
                choices=[
                    ("staff", "District staff"),
                    ("reviewer", "CAPCOA reviewer"),
                    ("admin", "Admin"),
                    ("admin-reviewer", "Admin and reviewer"),
                    ("auditor", "Auditor"),
                ],
                max_length=16,
            ),
        ),
        migrations.AlterField(
            model_name="user",
            name="role",
            field=models.CharField(
                choices=[
                    ("staff", "District staff"),
                    ("reviewer", "CAPCOA reviewer"),
                    ("admin", "Admin"),
                    ("admin-reviewer", "Admin and reviewer"),
                    ("auditor", "Auditor"),
                ],
                max_length=16,
            ),
        ),
        migrations.AddConstraint(
            model_name="invitation",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("district__isnull", False), ("role", "staff")),
                    models.Q(
                        ("district__isnull", True), ("role__in", ["reviewer", "admin", "admin-reviewer", "auditor"])
                    ),
                    _connector="OR",
                ),
                name="invitation_role_and_district",
            ),
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("district__isnull", False), ("role", "staff")),
                    models.Q(
                        ("district__isnull", True), ("role__in", ["reviewer", "admin", "admin-reviewer", "auditor"])
                    ),
                    _connector="OR",
                ),
                name="user_role_and_district",
            ),
        ),
    ]
