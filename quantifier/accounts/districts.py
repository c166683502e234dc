from quantifier.accounts.models import District
from quantifier.california import DISTRICTS


def load_districts() -> None:
    """Adds whichever of California's air districts are missing."""
    districts = [District(code=code, name=name, counties=counties) for code, (name, counties) in DISTRICTS.items()]
    District.objects.bulk_create(districts, ignore_conflicts=True)
