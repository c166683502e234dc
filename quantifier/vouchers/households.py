"""What a district knows of a voucher's household. It is kept apart from the voucher, and only the district sees it."""

from typing import NamedTuple

ENGLISH = "English"
SPANISH = "Spanish"


class HouseholdDetails(NamedTuple):
    note: str = ""
    household_name: str = ""
    household_address: str = ""
    household_phone: str = ""
    household_email: str = ""
    denial_reason: str = ""
    household_mailing_address: str = ""
    household_tenure: str = ""
    """Owner or renter."""
    household_language: str = ""
    household_income_proof: str = ""
    """How low income was shown: the name of a program."""

    @property
    def mail_goes_to(self) -> str:
        return self.household_mailing_address or self.household_address


CONTACT_FIELDS = tuple(name for name in HouseholdDetails._fields if name.startswith("household_"))
"""The details that a district keeps only with household details turned on."""
SEARCHED_FIELDS = (
    "note",
    "household_name",
    "household_address",
    "household_mailing_address",
    "household_phone",
    "household_email",
)
LONGEST_DETAILS = {
    "note": 2000,
    "household_name": 120,
    "household_address": 200,
    "household_phone": 60,
    "household_email": 254,
    "denial_reason": 500,
    "household_mailing_address": 200,
    "household_tenure": 10,
    "household_language": 40,
    "household_income_proof": 80,
}
