"""What makes two voucher ids the same."""

import re
import unicodedata

_APOSTROPHES = "'`\u2018\u2019"
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
DASHES = "".join(map(chr, (*range(0x2010, 0x2016), 0x2043, 0x2212)))


def voucher_key(voucher_id: str) -> str:
    """The form in which ids are compared. Excel turns 007 into 7, which must not make a new voucher."""
    key = unicodedata.normalize("NFC", voucher_id).casefold().replace(" ", "")
    return key.lstrip("0") or "0" if key.isdigit() else key


def lookalike_key(key: str) -> str:
    """One form for keys that a person cannot tell apart, such as with a hyphen and with a dash."""
    if key.isascii():
        return key
    seen = (char for char in unicodedata.normalize("NFKC", key) if unicodedata.category(char) != "Cf")
    return voucher_key("".join("-" if char in DASHES else char for char in seen))


def spreadsheet_forms(key: str) -> list[object]:
    """What an id has in common with anything that Excel may turn it into, the likeliest first.

    Excel shows 10-12 as 12-Oct and stores it as a date, drops the last 0 of 1.10, and can leave an apostrophe in front.
    """
    bare = voucher_key(key.lstrip(_APOSTROPHES))
    if re.fullmatch(r"[0-9]+\.[0-9]+", bare):
        return [voucher_key(bare.rstrip("0").rstrip("."))]
    if found := re.fullmatch(r"(?P<year>[0-9]{4})-(?P<month>[0-9]{2})-(?P<day>[0-9]{2})", bare):
        return [bare, *_forms_of_date(found)]
    if found := re.fullmatch(r"(?P<month>[0-9]{1,2})[-/](?P<day>[0-9]{1,2})[-/](?P<year>[0-9]{4}|[0-9]{2})", bare):
        return [bare, *_forms_of_date(found)]
    if found := re.fullmatch(r"([0-9]{1,4})[-/]([0-9]{1,4})", bare):
        first, second = (int(number) for number in found.groups())
        month, other = (first, second) if first <= 12 else (second, first)
        return [bare, (month, other % 100 if 1900 <= other < 2100 else other)]
    if found := re.fullmatch(rf"([0-9]{{0,2}})-?({'|'.join(_MONTHS)})-?([0-9]{{0,2}})", bare):
        numbers = [int(number) for number in (found[1], found[3]) if number]
        return [bare, (_MONTHS.index(found[2]) + 1, *numbers)]
    return [bare]


def _forms_of_date(found: re.Match[str]) -> list[tuple[int, ...]]:
    """A whole date may have been typed with no year, or with no day."""
    month, day, year = (int(found[name]) for name in ("month", "day", "year"))
    forms = [(month, day, year % 100), (month, day)]
    if day == 1:
        forms.append((month, year % 100))
    return forms
