from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
        ("funds", "0002_facts_by_date"),
        ("investors", "0001_initial"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="followup",
            index=models.Index(fields=["status", "id"], name="follow_up_by_status"),
        ),
        migrations.AddIndex(
            model_name="notice",
            index=models.Index(
                condition=models.Q(("closed_at", None)), fields=["status", "id"], name="notice_open"
            ),
        ),
    ]
