"""Households' names and addresses are read only into columns that are private, whatever anyone chooses."""

import re
from collections.abc import Iterable, Sequence

from quantifier.spelling import letters_and_digits, without_accents
from quantifier.spreadsheets.opening.wording import words

_HEADING = re.compile(
    r"\b(applicant|client|customer|home ?owner|landlord|occupant|owner|participant|payee|recipient|resident|tenant"
    r"|contact|surname|addr|address(e)?|street|location|parcel|apn|(tele)?phone|mobile|e ?mail|ssn)s?\b"
    r"|\b(renter|language|mailing|income (proof|verification|shown)|proof of income)\b"
    r"|^(names?|household|first|last|who)$|^name (first|last)\b"
    r"|\b(first|last|full|household|contact|client|owner) ?names?\b"
)
_NUMBERING = re.compile(r"(applicant|client|customer|household|participant|recipient)s? (id|no|num|nbr|number|id no)")
_VALUE = re.compile(
    r"\b[0-9]{1,6} [\w .'-]{1,40} (st|street|rd|road|ave|avenue|dr|drive|ln|lane|way|ct|court|blvd|hwy|highway"
    r"|pl|place|cir|circle|trail)\b|\bp\.? ?o\.? box\b|\w@[\w-]+\.\w|\b[0-9]{3}(\) ?|[-. ])[0-9]{3}[-. ][0-9]{4}\b",
    re.IGNORECASE,
)
_REMARKS = re.compile(r"\b(note|comment|remark|memo|reason)s?\b")

SHARED_TEXTS = ("voucher_id", "make_model", "retailer", "payment_reference")
"""A voucher's free text, which reviewers read and download."""
_EMAIL = re.compile(r"\w@[\w-]+\.\w")
_PHONE = re.compile(r"(?<![0-9])[2-9][0-9]{2}(\) ?-?|[-./ \u2010-\u2015])[0-9]{3}[-. \u2010-\u2015]?[0-9]{4}(?![0-9])")
# Ten bare digits are as often a check's number, so they count only with one of California's area codes.
_AREA_CODES = (
    "209|213|279|310|323|341|350|369|408|415|424|442|510|530|559|562|619|626|628|650|657|661|669|707|714|747|760|"
    "805|818|820|831|840|858|909|916|925|949|951"
)
_BARE_PHONE = re.compile(rf"(?<![0-9])1?({_AREA_CODES})[2-9][0-9]{{6}}(?![0-9])")
_NO_NAME = frozenset({"and", "the", "family", "household", "residence", "trust", "mrs", "jr", "sr", "ii", "iii"})


def personal_in(text: str, name: str = "", phone: str = "") -> str:
    """What it seems to hold, in words, if anything. `name` and `phone` are those of the voucher's own household."""
    if "@" in text and _EMAIL.search(text):
        return "an email address"
    if _PHONE.search(text) or _BARE_PHONE.search(text):
        return "a phone number"
    if phone and len(digits := re.sub("[^0-9]", "", phone)) >= 7 and digits[-7:] in letters_and_digits(text):
        return "the household's phone number"
    return "the household's name" if name and _has_name(text, name) else ""


def places_with_household(texts: Sequence[str], name: str, phone: str) -> list[int]:
    """Which of a row's texts have this name or phone. Most rows are cleared by one look at all of them together."""
    if not (name or phone):
        return []
    together = letters_and_digits("".join(texts)).casefold()
    clues = [*_name_words(name), re.sub("[^0-9]", "", phone)[-7:]]
    if not any(clue in together for clue in clues if clue):
        return []
    return [place for place, text in enumerate(texts) if personal_in(text, name, phone)]


def _has_name(text: str, name: str) -> bool:
    """The last name, as a word or after the first name or its initial: "Smith-2", "JaneSmith", "jsmith"."""
    last_first, comma, _ = name.partition(",")
    said = _name_words(name)
    last_names = _name_words(last_first)[-1:] if comma else said[-1:]
    if not last_names:
        return False
    last = last_names[0]
    found = _name_words(text)
    others = [word for word in said if word != last]
    joined = {joint for word in others for joint in (word + last, last + word, word[0] + last, last + word[0])}
    return last in found or not joined.isdisjoint(found)


def _name_words(text: str) -> list[str]:
    bare = re.sub("['\u2019]", "", without_accents(text).casefold())
    return [word for word in re.findall(r"[^\W\d_]{2,}", bare) if word not in _NO_NAME]


def is_personal(heading: str) -> bool:
    if _NUMBERING.fullmatch(" ".join(words(heading.replace("#", " no ")))):
        return False
    return bool(_HEADING.search(" ".join(words(heading))))


def is_private(column: str | None) -> bool:
    return bool(column and (column in ("note", "denial_reason") or column.startswith("household_")))


def look_personal(values: Iterable[str]) -> bool:
    """Whether half or more are street addresses, phone numbers or email addresses."""
    found = [bool(_VALUE.search(value[:200])) for value in values if value]
    return any(found) and 2 * sum(found) >= len(found)


def is_for_remarks(heading: str) -> bool:
    return bool(_REMARKS.search(" ".join(words(heading))))
