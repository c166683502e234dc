"""A list of vouchers, one change-out to a row."""

import re
import unicodedata
from collections.abc import Container
from datetime import date
from decimal import Decimal
from functools import cache, partial
from typing import NamedTuple

from quantifier.california import COUNTY_CODES
from quantifier.methods.factors import FactorSet
from quantifier.methods.layout import Quantity
from quantifier.spreadsheets.cells.columns import Column, needed, not_an_error, one_of, says_nothing
from quantifier.spreadsheets.cells.dates import date_parser
from quantifier.spreadsheets.cells.numbers import parse_dollars, parse_quantity
from quantifier.spreadsheets.cells.places import parse_county, parse_tract
from quantifier.spreadsheets.cells.table import Table, read_table
from quantifier.spreadsheets.opening.sheet import Choices, Content
from quantifier.spreadsheets.opening.wording import words
from quantifier.spreadsheets.problems import Cause, quoted
from quantifier.spreadsheets.tables import headings, priorities
from quantifier.spreadsheets.tables.change_outs import device_columns, reject_ineligible
from quantifier.spreadsheets.writing import unguarded

LONGEST_ID = 40
LONGEST_MODEL = 200
MOST_DOLLARS = 1_000_000
ACTIVE, VOID = "active", "void"
STATUSES = {ACTIVE: "Active", VOID: "Void"}
FORMS = {"stove": "Stove", "insert": "Insert"}
EMISSION_RATE = Quantity("Certified g/hr", "g/hr", most=100)
RATE_PLACES = 3
DASHES = "".join(map(chr, (*range(0x2010, 0x2016), 0x2043, 0x2212)))

_SHORTENED = re.compile(r"[0-9](\.[0-9]+)?E\+[0-9]+")


class Record(NamedTuple):
    """One voucher. The order is that of the ledger's columns, in the database and in exports."""

    voucher_id: str
    installed_on: date
    old_device: str
    old_form: str
    new_device: str
    new_form: str
    make_model: str
    certified_g_per_hr: Decimal | None
    county: str
    census_tract: str
    amount: Decimal
    total_cost: Decimal | None
    priority: str
    """Empty to follow the tract."""
    old_device_destroyed_on: date | None
    retention_agreement_on: date | None
    status: str
    other_priorities: str = ""
    """Those that apply besides `priority`, with commas between them."""


def voucher_key(voucher_id: str) -> str:
    """What makes two ids the same. Excel turns 007 into 7, which must not make a new voucher."""
    key = unicodedata.normalize("NFC", voucher_id).casefold().replace(" ", "")
    return key.lstrip("0") or "0" if key.isdigit() else key


def likeness(key: str) -> str:
    """The same for keys that a person cannot tell apart, such as with a hyphen and with a dash."""
    if key.isascii():
        return key
    seen = (char for char in unicodedata.normalize("NFKC", key) if unicodedata.category(char) != "Cf")
    return voucher_key("".join("-" if char in DASHES else char for char in seen))


def parse_id(text: str) -> str:
    if text[0].isdigit() and _SHORTENED.fullmatch(text):
        raise ValueError(f"{quoted(text)} is an id that Excel has shortened. Format the column as text and retype it.")
    return _short_text(text, LONGEST_ID)


def parse_model(text: str) -> str:
    return "" if says_nothing(text) else _short_text(text, LONGEST_MODEL)


def _short_text(text: str, longest: int) -> str:
    text = " ".join(not_an_error(text).split())
    if len(text) > longest:
        raise ValueError(f"{quoted(text)} is too long. Use at most {longest} characters.")
    return text


def parse_amount(text: str) -> Decimal:
    amount = parse_dollars(text)
    if amount > MOST_DOLLARS:
        raise ValueError(f"{quoted(text)} is too much for one change-out. Check it for a slip.")
    return amount


def _parse_rate(text: str) -> Decimal:
    return parse_quantity(re.sub(r"(?i) ?g(rams)? ?(/|per) ?h(ou)?r?$", "", text), EMISSION_RATE, RATE_PLACES)


def voucher_columns(factor_set: FactorSet, today: date) -> list[Column]:
    """In the order of Record."""
    old, new = device_columns(factor_set)
    day = partial(Column, parser_for=partial(date_parser, today=today), is_date=True)
    money = partial(Column, parse=parse_amount, is_money=True)
    form = partial(Column, parse=one_of(FORMS, {"stove": ["freestanding"]}), blank="", options=FORMS)
    status_wordings = {
        ACTIVE: ["paid", "installed", "complete", "completed", "redeemed"],
        VOID: ["voided", "canceled", "cancelled", "expired", "denied", "withdrawn"],
    }
    return [
        needed("voucher_id", "Voucher ID", headings.IDS, lambda text: parse_id(unguarded(text)), is_id=True),
        day("installed_on", "Installed on", headings.INSTALLED, required=True, filled=True),
        old,
        form("old_form", "Old stove or insert", ()),
        new,
        form("new_form", "New stove or insert", ()),
        Column("make_model", "Make and model", headings.MODELS, lambda text: parse_model(unguarded(text)), blank=""),
        Column("certified_g_per_hr", EMISSION_RATE.label, headings.RATES, _parse_rate),
        Column("county", "County", ("county name",), parse_county, blank="", options={n: n for n in COUNTY_CODES}),
        Column("census_tract", "Census tract", headings.TRACTS, parse_tract, blank=""),
        money("amount", "Amount", headings.AMOUNTS, required=True, filled=True),
        money("total_cost", "Total cost", headings.COSTS),
        priorities.PRIORITY,
        day("old_device_destroyed_on", "Old device destroyed on", headings.DESTROYED),
        day("retention_agreement_on", "Retention agreement on", headings.AGREED),
        Column("status", "Status", headings.STATUS, one_of(STATUSES, status_wordings), blank=ACTIVE, options=STATUSES),
        priorities.OTHERS,
    ]


def file_columns(factor_set: FactorSet, today: date) -> list[Column]:
    return [*voucher_columns(factor_set, today), *priorities.FLAGS]


def read_vouchers(
    content: Content, factor_set: FactorSet, today: date, choices: Choices, apart: Container[str] = ()
) -> Table:
    table = read_table(content, file_columns(factor_set, today), choices)
    check_vouchers(table, factor_set, apart)
    return table


def check_vouchers(table: Table, factor_set: FactorSet, apart: Container[str] = ()) -> None:
    """Takes out the rows that are sound cell by cell but cannot stand together. The keys `apart` are like no other."""
    if not table.values:
        return
    statuses = table.values.get("status") or [ACTIVE] * len(table.rows)
    if table.voided:
        rows = zip(table.rows, statuses, strict=True)
        statuses = table.values["status"] = [VOID if row.number in table.voided else each for row, each in rows]
    reject_ineligible(table, factor_set, (status != VOID for status in statuses))
    priorities.gather(table)
    if "voucher_id" not in table.values:
        return
    table.values["key"] = list(map(voucher_key, table.values["voucher_id"]))
    keys = [key if key in apart else likeness(key) for key in table.values["key"]]
    if len(set(keys)) < len(keys):
        first: dict[str, int] = {}
        faults = []
        for place, key in enumerate(keys):
            if first.setdefault(key, place) != place:
                message = f"{quoted(table.texts['voucher_id'][place])} is also in row {table.rows[first[key]].number}."
                faults.append(
                    table.fault(place, "voucher_id", f"{message} Give each voucher its own id.", Cause.DUPLICATE)
                )
        table.reject(faults)


def records(table: Table) -> list[Record]:
    """A column that the file lacks is blank, but for stove or insert, which a device's wording may tell."""
    blanks = {column.key: column.blank for column in table.columns}
    values = {key: table.values.get(key) or [blanks[key]] * len(table.rows) for key in Record._fields}
    for side in ("old", "new"):
        if f"{side}_form" not in table.values:
            values[f"{side}_form"] = list(map(cache(_form_in), table.texts.get(f"{side}_device", ())))
    return list(map(Record._make, zip(*values.values(), strict=True)))


def _form_in(wording: str) -> str:
    said = words(wording)
    if "old" in said[1:] or "retained" in said:  # "heat pump (old stove retained)" speaks of the other device
        return ""
    named = [form for form in FORMS if any(word.rstrip("s").endswith(form) for word in said)]
    return named[0] if len(named) == 1 else ""
