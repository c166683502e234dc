"""Whether two ways of writing an address mean one home. Many are rural: on a numbered road, or a lot."""

import re
from dataclasses import dataclass

from quantifier.spelling import without_accents

_STREET_TYPES = {
    "street": "st",
    "road": "rd",
    "avenue": "ave",
    "av": "ave",
    "drive": "dr",
    "lane": "ln",
    "court": "ct",
    "boulevard": "blvd",
    "place": "pl",
    "circle": "cir",
    "trail": "trl",
    "terrace": "ter",
    "parkway": "pkwy",
    "highway": "hwy",
    "hiway": "hwy",
    "route": "hwy",
    "rte": "hwy",
    "way": "way",
    "loop": "loop",
}
_DIRECTIONS = {"north": "n", "south": "s", "east": "e", "west": "w"}
_PLACE_WORDS = {
    "mount": "mt",
    "mountain": "mtn",
    "fort": "ft",
    "saint": "st",
    "point": "pt",
    "creek": "crk",
    "canyon": "cyn",
    "valley": "vly",
    "springs": "spgs",
    "heights": "hts",
    "ridge": "rdg",
    "lake": "lk",
    "county": "co",
    "cnty": "co",
}
_ORDINALS = {
    "first": "1st",
    "second": "2nd",
    "third": "3rd",
    "fourth": "4th",
    "fifth": "5th",
    "sixth": "6th",
    "seventh": "7th",
    "eighth": "8th",
    "ninth": "9th",
    "tenth": "10th",
    "eleventh": "11th",
    "twelfth": "12th",
    "thirteenth": "13th",
    "fourteenth": "14th",
    "fifteenth": "15th",
    "sixteenth": "16th",
    "seventeenth": "17th",
    "eighteenth": "18th",
    "nineteenth": "19th",
    "twentieth": "20th",
}
_SHORT = _STREET_TYPES | _DIRECTIONS | _PLACE_WORDS | _ORDINALS
_TYPES = frozenset(_STREET_TYPES.values())
_STATE = frozenset({"ca", "calif", "california", "usa"})

_UNIT = re.compile(
    r"(?:#|\b(?:apt|apartment|unit|spc|space|sp|ste|suite|lot|site|cabin|trailer|trlr|bldg|building|parcel|box"
    r"|mile marker|mile|milepost)\b)"
    r"(?:\W*(?:no|number)\b)?\W*([a-z]?-?[0-9]+-?[a-z]?|[a-z]{1,2}|rear|front|upper|lower)\b"
)
_NUMBER_SIGN_OF_A_ROAD = re.compile(r"\b(hwy|highway|route|rte|(?:county|co\.?) (?:road|rd))\W*(?:#|no\b)")
_HIGHWAY = re.compile(r"\b(?:(?:state|us|ca) )?(?:hwy|sr|us|ca) ?(?=[0-9]{1,3}\b)")
_COUNTY_ROAD = re.compile(r"\bcr ?(?=[a-z]?[0-9])")
# As in Road 12, Road A23 and Avenue B. Five digits are a ZIP code.
_ROAD_NUMBER = re.compile(r"[a-z]?[0-9]{1,4}[a-z]?|[a-z]")


@dataclass(frozen=True)
class StreetAddress:
    """A street address, with each part in one spelling."""

    street: tuple[str, ...]
    """The street's words, with the house number."""
    unit: str
    town: tuple[str, ...]
    zip_code: str

    @property
    def start(self) -> str:
        """The same for any two that may be one home. Empty if it has no number to tell a home by."""
        has_number = self.unit or any(re.search("[0-9]", word) for word in self.street)
        return " ".join(self.street[:2]) if has_number and len(self.street) > 1 else ""

    def is_same_as(self, other: "StreetAddress") -> bool:
        if not self.start or self.unit != other.unit:
            return False
        if self.street != other.street:
            return self.street + self.town == other.street + other.town  # no comma said where the street ends
        if self.zip_code and self.zip_code == other.zip_code:
            return True
        if self.town and other.town:
            return set(self.town) <= set(other.town) or set(other.town) <= set(self.town)
        return not (self.zip_code and other.zip_code)


def parse_address(text: str) -> StreetAddress:
    text = re.sub("['\u2019]", "", without_accents(text).casefold())
    text = re.sub(r"\bp\.? ?o\.? ?box", "post office box", text)
    text = _NUMBER_SIGN_OF_A_ROAD.sub(r"\1 ", text)
    unit = "".join(_UNIT.findall(text)).replace("-", "")
    first_line, _, rest = _UNIT.sub(" ", text).strip(", ").partition(",")
    said = _short_words(first_line)
    end = _end_of_street(said)
    after = [word for word in (*said[end:], *_short_words(rest)) if word not in _STATE]
    zip_code = next((word for word in after if re.fullmatch("[0-9]{5}", word)), "")
    town = tuple(word for word in after if not word.isdigit())
    return StreetAddress(tuple(said[:end]), unit, town, zip_code)


def _short_words(text: str) -> list[str]:
    short = " ".join(_SHORT.get(word, word) for word in re.findall(r"[^\W_]+", text))
    short = _HIGHWAY.sub("hwy ", short)
    return _COUNTY_ROAD.sub("co rd ", short).split()


def _end_of_street(said: list[str]) -> int:
    """Where a street ends: after its type, with any number or direction that follows.

    In "12 St Marys Rd", "St" is no type.
    """
    for place, word in enumerate(said):
        end = place + 1
        is_numbered = end < len(said) and _ROAD_NUMBER.fullmatch(said[end])
        if word in _TYPES and (place > 1 or is_numbered):
            while end < len(said) and (said[end] in _TYPES or _ROAD_NUMBER.fullmatch(said[end])):
                end += 1
            return end
    return len(said)
