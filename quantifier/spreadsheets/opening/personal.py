"""Households' names and addresses are read only into columns that are private, whatever anyone chooses."""

import re
from collections.abc import Iterable

from quantifier.spreadsheets.opening.wording import words

_HEADING = re.compile(
    r"\b(applicant|client|customer|home ?owner|landlord|occupant|owner|participant|payee|recipient|resident|tenant"
    r"|contact|surname|addr|address(e)?|street|location|parcel|apn|(tele)?phone|mobile|e ?mail|ssn)s?\b"
    r"|^(names?|household|first|last|who)$|^name (first|last)\b"
    r"|\b(first|last|full|household|contact|client|owner) ?names?\b"
)
_VALUE = re.compile(
    r"\b[0-9]{1,6} [\w .'-]{1,40} (st|street|rd|road|ave|avenue|dr|drive|ln|lane|way|ct|court|blvd|hwy|highway"
    r"|pl|place|cir|circle|trail)\b|\bp\.? ?o\.? box\b|\w@[\w-]+\.\w|\b[0-9]{3}(\) ?|[-. ])[0-9]{3}[-. ][0-9]{4}\b",
    re.IGNORECASE,
)
_REMARKS = re.compile(r"\b(note|comment|remark|memo)s?\b")


def is_personal(heading: str) -> bool:
    return bool(_HEADING.search(" ".join(words(heading))))


def is_private(column: str | None) -> bool:
    return bool(column and (column == "note" or column.startswith("household_")))


def look_personal(values: Iterable[str]) -> bool:
    """Whether half or more are street addresses, phone numbers or email addresses."""
    found = [bool(_VALUE.search(value[:200])) for value in values if value]
    return any(found) and 2 * sum(found) >= len(found)


def is_for_remarks(heading: str) -> bool:
    return bool(_REMARKS.search(" ".join(words(heading))))
