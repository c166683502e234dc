import csv
from pathlib import Path

from quantifier.accounts.models import District


def load_districts() -> None:
    """Adds whichever of California's air districts are missing."""
    with (Path(__file__).parent / "data" / "districts.csv").open(encoding="utf-8") as file:
        districts = [
            District(code=row["code"], name=row["name"], counties=row["counties"].split(";"))
            for row in csv.DictReader(file)
        ]
    District.objects.bulk_create(districts, ignore_conflicts=True)
