"""Reads what a list of vouchers says of each household."""

import re
from dataclasses import replace

from quantifier.spelling import without_accents
from quantifier.spreadsheets.cells.columns import Column, one_of, says_nothing
from quantifier.spreadsheets.cells.table import Table
from quantifier.spreadsheets.opening.wording import Words
from quantifier.spreadsheets.tables.headings import Names
from quantifier.spreadsheets.tables.vouchers.columns import text_column
from quantifier.vouchers.households import CONTACT_FIELDS, ENGLISH, LONGEST_DETAILS, SPANISH

_WHO = "applicant client customer homeowner owner participant recipient resident household contact"
_WHERE = "home property site physical street install installation project service"
_MAIL = "mail mailing"
_TENURES = {"Owner": "Owner", "Renter": "Renter"}
_LANGUAGES = {
    **dict.fromkeys(("english", "en", "eng", "e", "ingles"), ENGLISH),
    **dict.fromkeys(("spanish", "es", "esp", "sp", "spa", "span", "s", "espanol"), SPANISH),
}
_PROGRAM_WITH_A_NUMBER = re.compile(r"(?i)\b(section|title) [0-9]{1,2}\b")
_known_tenure = one_of(_TENURES, {"Owner": ("own", "owned", "homeowner"), "Renter": ("rent", "rented", "tenant")})


def _column(key: str, label: str, names: Names) -> Column:
    return text_column(key, label, names, LONGEST_DETAILS[key])


_LANGUAGE = _column("household_language", "Preferred language", (Words("language lang", may=f"{_WHO} preferred"),))
_INCOME_PROOF = _column(
    "household_income_proof",
    "Low income shown by",
    (
        Words("income", "proof verification documentation", may="low of type"),
        "qualifying program",
        "assistance program",
    ),
)


def _parse_tenure(text: str) -> str:
    return "" if says_nothing(text) else str(_known_tenure(text))


def _parse_language(text: str) -> str:
    """A language that has no letters of its own is kept as typed."""
    return _LANGUAGES.get(without_accents(text).casefold().strip(". ")) or _LANGUAGE.parse(text)


def _parse_income_proof(text: str) -> str:
    if re.search(r"[$\d]", _PROGRAM_WITH_A_NUMBER.sub("", text)):
        raise ValueError("Give only a program's name, such as CARE or WIC. Leave out incomes and case numbers.")
    return str(_INCOME_PROOF.parse(text))


_WHOLE = [
    _column("note", "Note", (Words("note comment remark memo", may="staff internal and"),)),
    _column("household_name", "Household name", ("name", Words(f"{_WHO} name", may="full home"))),
    _column(
        "household_address",
        "Household address",
        ("address", Words("address addr street location", may=f"{_WHO} {_WHERE}")),
    ),
    _column(
        "household_phone",
        "Household phone",
        ("phone", Words("phone telephone tel mobile cell", may=f"{_WHO} home no number")),
    ),
    _column("household_email", "Household email", ("email", "e-mail address", Words("email", may=f"{_WHO} address"))),
    _column("denial_reason", "Reason for denial", (Words("denial denied", "reason why", may="for of"),)),
    _column(
        "household_mailing_address", "Mailing address", (Words(_MAIL, "address addr", may=f"{_WHO} if different"),)
    ),
    replace(
        _column("household_tenure", "Owner or renter", ("tenure", Words("own owner", "rent renter tenant", may="or"))),
        parse=_parse_tenure,
        options=_TENURES,
    ),
    replace(_LANGUAGE, parse=_parse_language, options={ENGLISH: ENGLISH, SPANISH: SPANISH}),
    replace(_INCOME_PROOF, parse=_parse_income_proof),
]
_PARTS = [
    text_column("household_first_name", "Household first name", (Words("first firstname", may=f"{_WHO} name"),)),
    text_column("household_last_name", "Household last name", (Words("last lastname surname", may=f"{_WHO} name"),)),
    text_column("household_town", "City", (Words("city town", may=f"{_WHO} {_WHERE} state zip"),)),
    text_column("household_zip", "Household ZIP code", (Words("zip zipcode postal", may=f"{_WHO} {_WHERE} code"),)),
    text_column("household_mailing_town", "Mailing city", (Words(_MAIL, "city town", may="state zip"),)),
    text_column("household_mailing_state", "Mailing state", (Words(_MAIL, "state"),)),
    text_column("household_mailing_zip", "Mailing ZIP code", (Words(_MAIL, "zip zipcode postal", may="code"),)),
]
_ENDINGS = {
    "household_address": ("household_town", "household_zip"),
    "household_mailing_address": ("household_mailing_town", "household_mailing_state", "household_mailing_zip"),
}


def detail_columns(with_households: bool) -> list[Column]:
    """Remarks often name people. Without household details, only a column headed as our own is read."""
    if with_households:
        return _WHOLE
    return [replace(column, names=()) for column in _WHOLE if column.key not in CONTACT_FIELDS]


def file_columns(with_households: bool) -> list[Column]:
    columns = detail_columns(with_households)
    return [*columns, *_PARTS] if with_households else list(columns)


def details(table: Table) -> list[dict[str, str]]:
    """Each row's household details, of those that its sheet has a column for. Empty if no sheet has any."""
    given = [column.key for column in _WHOLE + _PARTS if column.key in table.values]
    if not given:
        return []

    def of(place: int) -> dict[str, str]:
        own = table.sheet.part_with(table.rows[place]).columns
        cells = {key: table.values[key][place] for key in given if key in own}
        first = cells.get("household_first_name")
        last = cells.get("household_last_name")
        if first is not None or last is not None:
            whole = cells.get("household_name")
            cells["household_name"] = whole if whole and not (first and last) else " ".join(filter(None, (first, last)))
        for key, endings in _ENDINGS.items():
            if cells.get(key):
                cells[key] = _with_ending(cells[key], [cells[each] for each in endings if cells.get(each)])
        # Parts that are joined must still fit the column that an export gives them.
        return {key: cells[key][:longest].strip() for key, longest in LONGEST_DETAILS.items() if key in cells}

    return list(map(of, range(len(table.rows))))


def _with_ending(address: str, parts: list[str]) -> str:
    """An address with the city and ZIP code that it does not end in already."""
    lacking = [part for place, part in enumerate(parts) if not address.endswith((part, " ".join(parts[place:])))]
    return ", ".join(filter(None, (address, " ".join(lacking))))
