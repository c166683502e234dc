from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0003_token_expiry"),
    ]

    operations = [
        migrations.AddField(
            model_name="district",
            name="keeps_households",
            field=models.BooleanField(db_default=False, default=False),
        ),
    ]
