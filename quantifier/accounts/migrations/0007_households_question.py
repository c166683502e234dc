from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0006_reset_links"),
    ]

    operations = [
        migrations.AddField(
            model_name="district",
            name="has_answered_on_households",
            field=models.BooleanField(db_default=False, default=False),
        ),
    ]
