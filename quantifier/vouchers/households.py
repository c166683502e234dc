"""What a district knows of a voucher's household. It is kept apart from the voucher, and only the district sees it."""

from typing import NamedTuple


class HouseholdDetails(NamedTuple):
    note: str = ""
    household_name: str = ""
    household_address: str = ""
    household_phone: str = ""
    household_email: str = ""


CONTACT_FIELDS = ("household_name", "household_address", "household_phone", "household_email")
LONGEST_DETAILS = {
    "note": 2000,
    "household_name": 120,
    "household_address": 200,
    "household_phone": 60,
    "household_email": 254,
}
