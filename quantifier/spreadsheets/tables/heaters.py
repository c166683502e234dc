"""EPA's list of certified wood heaters, where one row may name twenty models."""

import re
import unicodedata
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from quantifier.spreadsheets.cells import device_names
from quantifier.spreadsheets.cells.columns import Column, needed, yes_or_no
from quantifier.spreadsheets.cells.table import read_table
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.opening.wording import Words, words
from quantifier.spreadsheets.problems import FileError, quoted
from quantifier.spreadsheets.tables import headings
from quantifier.spreadsheets.tables.vouchers.columns import parse_rate
from quantifier.vouchers.fields import LONGEST_MODEL, YES

BURNERS = ("non-catalytic", "catalytic", "hybrid", "pellet")
_COLUMNS = (
    needed("model", "Model", ("models", "model name", "model names")),
    needed("manufacturer", "Manufacturer", ("make", "manufacturer name")),
    needed("g_per_hr", "Emission rate", (*headings.RATES, "emission rate annual average (grams/hr)"), parse_rate),
    needed("type", "Type", ("appliance type",)),
    Column("subtype", "Subtype", ("appliance subtype",), required=True, blank=""),
    Column("nsps_2020", "NSPS compliance 2020", (Words("2020", may="nsps compliance compliant"),), yes_or_no, True),
)
_FAMILY = re.compile(r"(?i)^[^,]*?\b(series|model line)\b(?: ?\((?P<members>.*)\)$|,? ?(models)?:)|^[^,:]*:")
_BETWEEN = re.compile(r"(?:[,;] ?(?:and )?| and )(?![^()]*\))")
_ASIDE = re.compile(r" ?\(([^()]*)\)")
_COMPANY = re.compile(r"(?i) ?\(.*\)|,? (inc|incorporated|llc|ltd|limited|corp|co|srl|s\.?p\.?a|a/?s)\b\.?")


class Heater(NamedTuple):
    make: str
    model: str
    keys: list[str]
    """The ways of writing the model: see `model_words`."""
    new_device: str
    g_per_hr: Decimal
    meets_2020: bool


def model_words(text: str) -> list[str]:
    """Joined up, they are the same however a model is spaced, cased or accented."""
    return words("".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char)))


def read_heaters(content: bytes, notes: list[str]) -> list[Heater]:
    """One for each model. Adds to `notes`. Raises FileError."""
    table = read_table(content, _COLUMNS, Choices())
    found = []
    faults = []
    for place, (named, make, rate, kind, subtype, meets) in enumerate(zip(*table.values.values(), strict=True)):
        device = "pellet" if "pellet" in words(kind) else device_names.new_device(subtype, BURNERS)
        if device is None:
            message = (
                f"{quoted(subtype)} is not one of: non-catalytic, catalytic, hybrid. Use the list of room heaters."
            )
            faults.append(table.fault(place, "subtype", message))
        else:
            make = _COMPANY.sub("", " ".join(make.split())[: LONGEST_MODEL // 3])
            found += [Heater(make, each, _keys(each), device, rate, meets == YES) for each in _models(named)]
    table.reject(faults)
    if table.problems:
        raise FileError(table.problems)
    notes += table.notes
    return found


def _models(text: str) -> Iterator[str]:
    text = " ".join(text[:5000].split())
    if family := _FAMILY.match(text):
        text = family["members"] or text[family.end() :]
    for model in dict.fromkeys(each.strip() for each in _BETWEEN.split(text)):
        if model_words(model):
            yield model[: LONGEST_MODEL * 2 // 3 - 1]


def _keys(model: str) -> list[str]:
    """ "Ashford 20.2 (AF20.2)" goes by either name, and "Harman P43-C" by its code alone."""
    bare = _ASIDE.sub("", model)
    parts = [*_ASIDE.findall(model), *bare.split()]
    codes = [each for each in parts if re.search(r"\d", each) and re.search("[A-Za-z]", each) and len(each) > 3]
    unbranded = bare.split(" ", 1)[1:] if len(bare.split()) > 2 else []
    names = (model, bare, re.sub(r"(?i) (insert|free.?standing)$", "", bare), *codes, *unbranded)
    return list(filter(None, dict.fromkeys("".join(model_words(each)) for each in names)))
