from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("funds", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="position",
            name="date",
            field=models.DateField(verbose_name="End of period"),
        ),
        migrations.AlterField(
            model_name="report",
            name="date",
            field=models.DateField(verbose_name="End of period"),
        ),
        migrations.AddIndex(
            model_name="position",
            index=models.Index(fields=["date", "id"], name="position_by_date"),
        ),
        migrations.AddIndex(
            model_name="report",
            index=models.Index(fields=["date", "id"], name="report_by_date"),
        ),
    ]
