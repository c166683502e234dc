from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0007_households_question"),
    ]

    operations = [
        migrations.AddField(
            model_name="district",
            name="serves_priority_first",
            field=models.BooleanField(db_default=False, default=False),
        ),
    ]
