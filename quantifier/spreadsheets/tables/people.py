"""A list of people to invite. A cell says by itself whether it is an address, a role or a district."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from quantifier.spreadsheets.opening.files import open_file
from quantifier.spreadsheets.opening.grid import Grid, Row
from quantifier.spreadsheets.opening.header import Matcher
from quantifier.spreadsheets.opening.wording import stems, words
from quantifier.spreadsheets.problems import FileError, Problem, quoted, refusal
from quantifier.spreadsheets.tables.districts import district_code

_MOST = 500
_STAFF = "staff"
_ADDRESS = re.compile(r"(?:[^<>@]*<|mailto:)?\s*([^<>\s]+?)\s*>?[;,]?")
_HEADINGS = {"email": "email mail", "role": "role access", "district": "district agency organization"}


class Person(NamedTuple):
    row: int
    email: str
    role: str
    district: str | None


def read_people(content: bytes, roles: Mapping[str, Sequence[str]], notes: list[str]) -> list[Person]:
    """Reads a list of people.

    `roles` has each role's wordings. Someone with a district and no role is its staff. Raises FileError.
    """
    grid = _sheet_with_addresses(content, notes)
    header, rows = _header_and_rows(grid.rows)
    if unused := [quoted(cell) for cell in header if cell and not _meaning(cell)]:
        notes.append(f"Columns not used: {', '.join(unused)}.")
    if len(rows) > _MOST:
        raise refusal(f"This has {len(rows):,} rows. Invite at most {_MOST} people at a time.")

    known_roles = {_essence(text): role for role, texts in roles.items() for text in (role, *texts)}
    people: dict[str, Person] = {}
    problems = []
    for row in rows:
        try:
            _add_person(people, _person(row.number, list(_cells(row, header)), known_roles))
            if any(row.number in numbers for numbers in grid.struck.values()):
                raise ValueError("It is struck through. Remove the row, or the line through it.")
        except ValueError as error:
            problems.append(Problem(str(error), row.number))
    if problems:
        raise FileError(problems)
    return list(people.values())


def _has_address(row: Row) -> bool:
    return any("@" in cell for cell in row.cells)


def _sheet_with_addresses(content: bytes, notes: list[str]) -> Grid:
    opened = open_file(content, Matcher({key: (key,) for key in _HEADINGS}, (), {}))
    grids = [grid for grid in opened.grids if any(map(_has_address, grid.rows))]
    if not grids:
        raise refusal("There is no email address in this. Give one person to a row.")
    first, *others = grids
    notes += opened.notes
    notes += [f"The sheet {quoted(grid.name)} was not read." for grid in others]
    return first


def _header_and_rows(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The header is the last row above the first address that names an email column. There may be none."""
    first_address = next(place for place, row in enumerate(rows) if _has_address(row))
    for place in reversed(range(first_address)):
        if "email" in map(_meaning, rows[place].cells):
            return rows[place].cells, rows[place + 1 :]
    return [], rows


def _add_person(people: dict[str, Person], person: Person) -> None:
    earlier = people.setdefault(person.email, person)
    if earlier.role != person.role or earlier.district != person.district:
        raise ValueError(f"{person.email} is in row {earlier.row} too, with another role or district.")


def _essence(text: str) -> str:
    return " ".join(sorted(set(stems(text)) - {"and", "capcoa"}))


def _meaning(heading: str) -> str:
    return next((key for key, said in _HEADINGS.items() if set(words(heading)) & set(said.split())), "")


def _cells(row: Row, header: Sequence[str]) -> Iterator[str]:
    """A row's cells. Without a header, a line may have been typed with any separator."""
    if len(header) > 1:
        return (cell for cell, heading in zip(row.cells, header, strict=False) if cell and _meaning(heading))
    parts = (part for cell in row.cells for part in re.split(r"[\t,;]|(?<=>)", cell[:1000]))
    spaced = (
        part.split(None, 1) if "@" in part and "<" not in part and "@" in part.split()[0] else [part] for part in parts
    )
    return filter(None, (each.strip() for some in spaced for each in some))


def _person(number: int, cells: Sequence[str], roles: Mapping[str, str]) -> Person:
    found: dict[str, str] = {}
    for cell in cells:
        address = _ADDRESS.fullmatch(cell[:400]) if "@" in cell else None
        readings = {
            "address": address and address[1].lower(),
            "role": roles.get(_essence(cell)),
            "district": district_code(cell),
        }
        what, value = next(((what, value) for what, value in readings.items() if value), ("", ""))
        if not value and words(cell) not in (["capcoa"], ["carb"]):
            raise ValueError(f"{quoted(cell)} is not an email address, a role or an air district.")
        if value and found.setdefault(what, value) != value:
            raise ValueError(f"It has more than one {what}. Give one person to a row.")
    role = found.get("role", _STAFF)
    district = found.get("district")
    if "address" not in found:
        raise ValueError("It has no email address.")
    if role == _STAFF and not district:
        raise ValueError(f"Give the district that {found['address']} works for, or another role.")
    if role != _STAFF and district:
        raise ValueError(f"Only district staff have a district. Remove it, or the role, for {found['address']}.")
    return Person(number, found["address"], role, district)
