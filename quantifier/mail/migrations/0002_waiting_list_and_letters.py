from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("mail", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="email",
            name="is_private",
            field=models.BooleanField(db_default=False, default=False),
        ),
    ]
