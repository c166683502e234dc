"""An address as lines, in type small enough for an envelope's window or a label."""

import re
import textwrap
from typing import NamedTuple

from quantifier.vouchers.households import HouseholdDetails

_STATE_AND_ZIP = re.compile(r"(?i)([a-z]{2}|calif\.?|california)?\s*([0-9]{5}(-[0-9]{4})?)?")
_CALIFORNIA_ZIP = re.compile(r"(?P<city>.*?\w\.?)[, ]+(?P<zip>9([0-5][0-9]|6[01])[0-9]{2}(-[0-9]{4})?)")
_SIZES = (11, 10, 9, 8, 7, 6, 5, 4)
_LINE_HEIGHT = 1.15  # as in letters.css
_POINTS_AN_INCH = 72


class Box(NamedTuple):
    """In inches, as in letters.css."""

    width: float
    height: float


WINDOW = Box(3.45, 0.95)
LABEL = Box(2.4, 0.88)


class AddressBlock(NamedTuple):
    lines: list[str]
    size: int
    """Of its type, in points."""


def address_block(details: HouseholdDetails, box: Box) -> AddressBlock:
    lines = [line for line in (details.household_name, *address_lines(details.mail_goes_to)) if line]
    return AddressBlock(lines, next((size for size in _SIZES if _fits(lines, size, box)), _SIZES[-1]))


def address_lines(address: str) -> list[str]:
    """The street, and then the city with its state and ZIP code, as far as commas tell them apart."""
    parts = [part.strip() for part in address.split(",") if part.strip()]
    start_of_city = len(parts) - 1
    while start_of_city > 1 and _STATE_AND_ZIP.fullmatch(parts[start_of_city]):
        start_of_city -= 1
    if start_of_city < 1:
        return parts
    return [", ".join(parts[:start_of_city]), _with_state(", ".join(parts[start_of_city:]))]


def _with_state(city: str) -> str:
    """A sheet often has a city and a ZIP code alone."""
    found = _CALIFORNIA_ZIP.fullmatch(city)
    if found is None or re.search(r"(?i)\b(ca|calif|california)\.?$", found["city"]):
        return city
    return f"{found['city']}, CA {found['zip']}"


def _fits(lines: list[str], size: int, box: Box) -> bool:
    needed = 0
    for line in lines:
        average_width = sum(map(_width, line)) / len(line) * size
        needed += len(textwrap.wrap(line, int(box.width * _POINTS_AN_INCH / average_width)))
    return needed * size * _LINE_HEIGHT <= box.height * _POINTS_AN_INCH


def _width(character: str) -> float:
    """A little more than its width in our font, as a share of the type's size."""
    if character in "MWmw@" or ord(character) > 0x2000:
        return 1.05
    return 0.75 if character.isupper() or character.isdigit() else 0.56
