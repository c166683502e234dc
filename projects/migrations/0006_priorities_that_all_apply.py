import re
from typing import Any

import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

# Headings are stored in lower case, without spaces or punctuation.
FLAG_HEADINGS = {
    "half-mile-buffer": r".*buffer.*",
    "low-income-household": r"(is)?(lihh?|(li|lowincome)(hh|households?))(yn|yesno)?",
    "low-income-community": r"(is|in)?(lic|(li|lowincome)(community|communities|area|tract))(yn|yesno)?",
    "disadvantaged-community": r"(is|in)?(dac|disadvantaged(community|communities|area|tract)?)(yn|yesno)?",
}
YES = {"y", "yes", "x", "1", "10", "true"}
BARE = re.compile(r"yes|no|true|false|[0-9]+|.")


def tie_answers_to_their_headings(apps: Any, schema_editor: Any) -> None:
    """A "Y" was remembered for a field, whichever column it stood in. Those that cannot be placed are asked again."""
    choices = apps.get_model("projects", "ImportChoice").objects
    for district in set(choices.values_list("district", flat=True)):
        own = choices.filter(district=district)
        headings = list(own.filter(scope__in=("vouchers", "counts")))
        bare = [each for each in own.exclude(scope__in=("vouchers", "counts")) if BARE.fullmatch(each.text)]
        yeses = {each.meaning for each in bare if each.scope == "priority" and each.text in YES} & set(FLAG_HEADINGS)
        for answer in bare:
            texts = {each.text for each in headings if each.meaning == answer.scope}
            if len(texts) == 1:
                answer.text = f"{texts.pop()} {answer.text}"
                answer.save()
        for heading in (each for each in headings if each.scope == "vouchers"):
            flag = next((key for key, names in FLAG_HEADINGS.items() if re.fullmatch(names, heading.text)), None)
            # Only one such column could be imported, so the rest were left out by force.
            if flag and (not heading.meaning or (heading.meaning == "priority" and yeses)):
                heading.meaning = flag
                heading.save()


class Migration(migrations.Migration):
    dependencies = [
        ("projects", "0005_approved_bounds_and_retries"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="voucher",
            name="frozen_but_for_its_end",
        ),
        migrations.AddField(
            model_name="voucher",
            name="other_priorities",
            field=models.CharField(blank=True, db_default="", max_length=100),
        ),
        migrations.AddIndex(
            model_name="voucher",
            index=models.Index(
                condition=models.Q(("key__regex", "[^ -~]")), fields=["project"], name="odd_voucher_keys"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="voucher",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_but_for_its_end",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."project_id" IS DISTINCT FROM (NEW."project_id") OR OLD."key" IS DISTINCT FROM (NEW."key") OR OLD."added_in" IS DISTINCT FROM (NEW."added_in") OR OLD."voucher_id" IS DISTINCT FROM (NEW."voucher_id") OR OLD."installed_on" IS DISTINCT FROM (NEW."installed_on") OR OLD."old_device" IS DISTINCT FROM (NEW."old_device") OR OLD."old_form" IS DISTINCT FROM (NEW."old_form") OR OLD."new_device" IS DISTINCT FROM (NEW."new_device") OR OLD."new_form" IS DISTINCT FROM (NEW."new_form") OR OLD."make_model" IS DISTINCT FROM (NEW."make_model") OR OLD."certified_g_per_hr" IS DISTINCT FROM (NEW."certified_g_per_hr") OR OLD."county" IS DISTINCT FROM (NEW."county") OR OLD."census_tract" IS DISTINCT FROM (NEW."census_tract") OR OLD."amount" IS DISTINCT FROM (NEW."amount") OR OLD."total_cost" IS DISTINCT FROM (NEW."total_cost") OR OLD."priority" IS DISTINCT FROM (NEW."priority") OR OLD."old_device_destroyed_on" IS DISTINCT FROM (NEW."old_device_destroyed_on") OR OLD."retention_agreement_on" IS DISTINCT FROM (NEW."retention_agreement_on") OR OLD."status" IS DISTINCT FROM (NEW."status") OR OLD."other_priorities" IS DISTINCT FROM (NEW."other_priorities"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="2010b5a8d629f0f84300c0800ed07e128eac399c",
                    operation="UPDATE",
                    pgid="pgtrigger_frozen_but_for_its_end_680c9",
                    table="projects_voucher",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.RunPython(tie_answers_to_their_headings, migrations.RunPython.noop),
    ]
