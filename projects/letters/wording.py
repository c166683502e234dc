"""A letter's text: plain, with a few named blanks. It is never run as a template."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from projects.letters.standard_texts import STANDARD
from projects.models import LetterKind
from quantifier.accounts.models import District
from quantifier.methods.calculation import listed

TERMS = "terms"
BLANKS = {
    "name": "the applicant's name",
    "number": "their number",
    "applied": "the day that they applied",
    "program": "the program's name",
    "district": "your district's name",
    "phone": "your district's phone",
    "amount": "the voucher's amount",
    "expires": "its last day",
    "position": "their position today",
    "reason": "the reason for denial",
}
_IN_EVERY_TEXT = ("name", "number", "applied", "program", "district", "phone")
_OF_A_VOUCHER = (*_IN_EVERY_TEXT, "amount", "expires")
_BLANK = re.compile(r"\{([^{}\n]{0,40})\}")


class Text(NamedTuple):
    label: str
    blanks: tuple[str, ...]
    longest: int = 3000


TEXTS: dict[str, Text] = {
    LetterKind.VOUCHER: Text("Voucher's cover letter", _OF_A_VOUCHER),
    TERMS: Text("Voucher's terms", _OF_A_VOUCHER, longest=1200),
    LetterKind.WAITING: Text("On the waiting list", (*_IN_EVERY_TEXT, "position")),
    LetterKind.DENIED: Text("Denied", (*_IN_EVERY_TEXT, "reason")),
    LetterKind.EXPIRING: Text("About to expire", _OF_A_VOUCHER),
    LetterKind.EXPIRED: Text("Expired", _OF_A_VOUCHER),
}


def wordings_of(district: District) -> dict[tuple[str, str], str]:
    """Every text by name and language: the district's own, or else the standard one."""
    texts = {(name, language): text for language, each in STANDARD.items() for name, text in each.items()}
    return texts | {(each.name, each.language): each.text for each in district.letter_wordings.all()}


def fault_in(text: str, name: str) -> str:
    """What keeps a text from being saved, if anything."""
    known = TEXTS[name].blanks
    for number, line in enumerate(text.splitlines(), start=1):
        for found in _BLANK.finditer(line):
            if _name_in(found) not in known:
                offered = listed([f"{{{each}}}" for each in known])
                return f"Line {number} has {found[0]}, which is not a blank of this letter. Its blanks are {offered}."
        if re.search("[{}]", _BLANK.sub("", line)):
            return f"Line {number} has a curly bracket that is not part of a blank. A blank looks like {{name}}."
    return ""


def fill(text: str, values: Mapping[str, str]) -> str:
    """In one pass, so that a value with brackets in it stays as it is."""
    return _BLANK.sub(lambda found: values.get(_name_in(found), found[0]), text)


def _name_in(blank: re.Match[str]) -> str:
    return blank[1].strip().lower()
