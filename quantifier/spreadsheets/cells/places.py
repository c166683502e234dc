"""Counties and census tracts as people type them."""

import re

from quantifier.california import COUNTY_CODES
from quantifier.spreadsheets.cells.columns import UnknownWordingError
from quantifier.spreadsheets.opening.wording import words
from quantifier.spreadsheets.problems import quoted

_COUNTIES = {"".join(words(name)): name for name in COUNTY_CODES}
_CODES = frozenset(COUNTY_CODES.values())
_TRACT = re.compile(r"(?:1400000?US)?0?(6[0-9]{9})(?:\.0+)?")


def parse_county(text: str) -> str:
    name = "".join(word for word in words(text) if word not in ("county", "co", "of", "ca"))
    if name not in _COUNTIES:
        raise UnknownWordingError(f"{quoted(text)} is not a California county. Correct its spelling.")
    return _COUNTIES[name]


def parse_tract(text: str) -> str:
    """Puts back the leading zero that Excel drops."""
    match = _TRACT.fullmatch(text) or _TRACT.fullmatch(re.sub(r"""[-\s,'"=]""", "", text))
    if not match:
        if re.search(r"[0-9]E\+?[0-9]", text, re.IGNORECASE):
            raise ValueError(
                f"{quoted(text)} is a tract that Excel has shortened. Format the column as text and retype it."
            )
        raise ValueError(f"{quoted(text)} is not a census tract. Give all 11 digits, like 06057000100.")
    if f"0{match[1][:4]}" not in _CODES:
        raise ValueError(f"{quoted(text)} does not begin with the code of a California county. Check its digits.")
    return f"0{match[1]}"
