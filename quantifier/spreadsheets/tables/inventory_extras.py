"""What goes beside an inventory: someone else's estimate, and growth and control factors."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from quantifier.methods.calculation import InputError
from quantifier.methods.inventory import CODES
from quantifier.methods.inventory.changes import BASELINE_COLUMNS, BaselineRow
from quantifier.methods.inventory.forecast import CONTROL, GROWTH, YEARS, ForecastFactor
from quantifier.methods.layout import INPUT_PLACES
from quantifier.spreadsheets.cells.columns import Column, needed, one_of
from quantifier.spreadsheets.cells.numbers import parse_quantity
from quantifier.spreadsheets.opening.sheet import Choices, Content
from quantifier.spreadsheets.problems import quoted
from quantifier.spreadsheets.tables.inventory_file import COUNTY
from quantifier.spreadsheets.tables.method_files import Reading, only, quantity_column, read_entries
from quantifier.spreadsheets.writing import new_book

_NAMES = {code.key: code.name for code in CODES}
_NUMBERS = {code.key: code.number for code in CODES}
_ALSO_CALLED = {"SO2": "SOx", "ROG": "VOC"}
_MOST_FACTORS = 10_000


def _code(text: str) -> str:
    digits = re.sub(r"\D", "", text)
    for code in CODES:
        if digits in (code.number.replace("-", ""), code.source_category):
            return code.key
    try:
        return str(one_of(_NAMES, {"wood_stoves": ["stoves"]})(text))
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a code of this method. Use {' or '.join(map(str, CODES))}.") from None


def _year(text: str) -> int:
    if not re.fullmatch(r"[0-9]{4}(\.0+)?", text) or int(text[:4]) not in YEARS:
        raise ValueError(f"{quoted(text)} is not a year from {YEARS[0]} to {YEARS[-1]}.")
    return int(text[:4])


def _control(text: str) -> Decimal:
    try:
        return parse_quantity(text, CONTROL, INPUT_PLACES)
    except ValueError as error:
        raise ValueError(f"{error} Control is the share that remains, such as 0.9 after a 10% cut.") from error


def _emitted(key: str) -> Column:
    """A heading must say "a year", since the state's own tables are in tons a day."""
    quantity = BASELINE_COLUMNS[key]
    weight = quantity.unit.partition("/")[0]
    names = filter(None, (quantity.label, _ALSO_CALLED.get(quantity.label)))
    units = [f"{weight} {each}" for each in ("yr", "year", "per year", "a year")]
    if weight == "tons":
        units.append("tpy")
    headings = [f"{name} {unit}" for name in names for unit in units]
    label = f"{quantity.label} {quantity.unit}"
    return replace(quantity_column(key, quantity), label=label, names=headings, has_totals=True)


_CODE = needed("code", "Code", ("eic", "reic", "ces", "inventory code", "category", "source"), _code, options=_NAMES)
BASELINE = (COUNTY, _CODE, *map(_emitted, BASELINE_COLUMNS))
FORECAST = (
    needed("year", "Year", ("forecast year",), _year),
    _CODE,
    needed("growth", "Growth", ("growth factor",), partial(parse_quantity, quantity=GROWTH, places=INPUT_PLACES)),
    needed("control", "Control", ("control factor",), _control),
    replace(
        COUNTY,
        required=False,
        filled=False,
        parse=lambda text: "" if text.lower() in ("all", "all counties") else COUNTY.parse(text),
    ),
)


def _once(seen: set[object], key: tuple[object, ...], what: str) -> None:
    if key in seen:
        raise InputError("code", f"An earlier row has the same {what}. Give each one row.")
    seen.add(key)


def read_baseline(content: Content, choices: Choices | None = None) -> Reading[BaselineRow]:
    """Reads an inventory's baseline. Raises FileError with every problem in the file."""
    seen: set[object] = set()

    def make(cells: dict[str, Any]) -> BaselineRow:
        _once(seen, (cells["county"], cells["code"]), "county and code")
        if not (values := only(cells, BASELINE_COLUMNS)):
            raise InputError("code", "This row has no emissions under a heading such as pm25_tons_per_year.")
        tons = values.get("nh3_tons_per_year")
        pounds = values.get("nh3_lb_per_year")
        if tons is not None and pounds is not None and abs(tons * 2000 - pounds) > 1000:
            raise InputError("nh3_lb_per_year", "NH3 in pounds disagrees with NH3 in tons. Clear one of them.")
        return BaselineRow(cells["county"], cells["code"], values)

    return read_entries(content, BASELINE, make, most=1000, choices=choices)


def read_forecast(content: Content, base_year: int = 0, choices: Choices | None = None) -> Reading[ForecastFactor]:
    """Reads forecast factors. Raises FileError with every problem in the file."""
    seen: set[object] = set()

    def make(cells: dict[str, Any]) -> ForecastFactor:
        factor = ForecastFactor(**cells)
        _once(seen, (factor.year, factor.code, factor.county), "year, code and county")
        if factor.year <= base_year:
            raise InputError("year", f"A forecast is for the years after the inventory's own, {base_year}.")
        return factor

    return read_entries(content, FORECAST, make, most=_MOST_FACTORS, choices=choices)


def _write(name: str, columns: Sequence[Column], rows: Iterable[Sequence[object]]) -> bytes:
    with new_book() as book:
        sheet = book.sheet(name, [20] * len(columns))
        for number, row in enumerate([[column.key for column in columns], *rows]):
            book.write(sheet, number, row, None if number else book.heading)
    return book.file.getvalue()


def write_baseline(rows: Iterable[BaselineRow]) -> bytes:
    cells = ([row.county, _NUMBERS[row.code], *map(row.values.get, BASELINE_COLUMNS)] for row in rows)
    return _write("Baseline", BASELINE, cells)


def write_forecast(factors: Iterable[ForecastFactor]) -> bytes:
    return _write("Forecast", FORECAST, (each._replace(code=_NUMBERS[each.code]) for each in factors))
