"""Excel's number formats, as far as they change how an id reads: "WS-"000 shows 1 as WS-001."""

import re
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache

BUILT_IN = {2: "0.00", 3: "#,##0", 4: "#,##0.00", 9: "0%", 10: "0.00%"}
_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|(?i:general)|.', re.DOTALL)
_NUMBER = re.compile(r"(0|[1-9][0-9]{0,14})(\.[0-9]{0,14}[1-9])?")
_CURRENCY = re.compile(r"\[\$[^-\]]")  # [$$-409] has a symbol, and [$-409] only a locale
_DIGITS = ("0", "#", "?")
_OF_OTHER_THINGS = frozenset("$%/dmyhseDMYHSE")
_LONGEST = 255  # as in Excel


@lru_cache(maxsize=256)
def _sections(code: str) -> list[list[str]]:
    """A color, a condition or padding adds nothing to the text."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:_LONGEST]):
        if token == ";":
            sections.append([])
        elif token[0] not in "[_*":
            sections[-1].append("@" if token.lower() == "general" else token)
    return sections


def id_format(code: str) -> str:
    """The code, or "" if it adds nothing or is for money, a date or a percentage."""
    first = _sections(code)[0]
    is_money = _CURRENCY.search(code) or any(token.strip('\\"') == "$" for token in first)
    return "" if first in ([], ["0"], ["#"], ["@"]) or is_money or _OF_OTHER_THINGS.intersection(first) else code


def shown(code: str, text: str) -> str:
    sections = _sections(code)
    is_number = _NUMBER.fullmatch(text)
    tokens = list(sections[0 if is_number else -1])
    if not text or not (is_number or "@" in tokens):
        return text
    point = tokens.index(".") if "." in tokens else len(tokens)
    places = [place for place, token in enumerate(tokens) if token in _DIGITS]
    whole = [each for each in places if each < point]
    fraction = [each for each in places if each > point]
    written = [text if token == "@" else _literal(token) for token in tokens]
    if is_number and places and len(fraction) < 10:
        rounded = Decimal(text).quantize(Decimal(1).scaleb(-len(fraction)), ROUND_HALF_UP)
        is_grouped = whole and "," in tokens[whole[0] : whole[-1]]
        digits, _, decimals = format(rounded, ",f" if is_grouped else "f").partition(".")
        digits = digits.lstrip("0")
        decimals = decimals.rstrip("0")
        for place in reversed(whole):  # the leftmost takes all that are left
            taken, digits = (digits, "") if place == whole[0] else (digits[-1:], digits[:-1])
            written[place] = taken or _padding(tokens[place])
        for count, place in enumerate(fraction):
            written[place] = decimals[count : count + 1] or _padding(tokens[place])
        if digits:
            written[point] = f"{digits}."
    return "".join(written).strip()


def _literal(token: str) -> str:
    if token == ",":
        return ""
    return token[1:] if token.startswith("\\") else token.strip('"')


def _padding(placeholder: str) -> str:
    """What a digit's place shows when the number has no digit for it."""
    return "0" if placeholder == "0" else ""
