"""A list of vouchers, one change-out to a row."""

import re
import unicodedata
from datetime import date
from decimal import Decimal
from functools import cache, partial
from typing import NamedTuple

from quantifier.california import COUNTY_CODES, PRIORITIES
from quantifier.methods.factors import FactorSet
from quantifier.methods.layout import Quantity
from quantifier.spreadsheets.cells.columns import Column, Table, needed, not_an_error, one_of, read_table, says_nothing
from quantifier.spreadsheets.cells.dates import date_parser
from quantifier.spreadsheets.cells.numbers import parse_dollars, parse_quantity
from quantifier.spreadsheets.cells.places import parse_county, parse_tract
from quantifier.spreadsheets.opening.sheet import Choices, Content, words
from quantifier.spreadsheets.problems import quoted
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


def voucher_key(voucher_id: str) -> str:
    """What makes two ids the same. Excel turns 007 into 7, which must not make a new voucher."""
    key = unicodedata.normalize("NFC", voucher_id).casefold().replace(" ", "")
    return key.lstrip("0") or "0" if key.isdigit() else key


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
    day = partial(Column, parser_for=partial(date_parser, today=today))
    form = partial(Column, parse=one_of(FORMS, {"stove": ["freestanding"]}), blank="", options=FORMS)
    priority_wordings = {
        "disadvantaged-community": ["DAC", "disadvantaged"],
        "low-income-community": ["LIC"],
        "low-income-household": ["LIH"],
        "half-mile-buffer": ["buffer"],
        "none": ["no", "standard", "not a priority population"],
    }
    status_wordings = {
        ACTIVE: ["paid", "installed", "complete", "completed", "redeemed"],
        VOID: ["voided", "canceled", "cancelled", "expired", "denied", "withdrawn"],
    }
    ids = ("voucher", "voucher #", "voucher number", "id", "application #", "application number", "rebate #")
    installed = ("install date", "installation date", "date installed", "date of installation", "installed")
    amounts = [f"{what} {unit}" for what in ("voucher", "incentive", "rebate", "grant") for unit in ("amount", "$")]
    costs = ("total project cost", "project cost", "cost", "invoice total", "total cost $")
    destroyed = ("destroyed on", "date destroyed", "destruction date", "date recycled", "old device destroyed")
    rates = ("g/hr", "grams per hour", "emission rate", "emission rate (g/hr)", "certified g per hr")
    return [
        needed("voucher_id", "Voucher ID", ids, lambda text: parse_id(unguarded(text))),
        day("installed_on", "Installed on", installed, required=True, filled=True),
        old,
        form("old_form", "Old stove or insert", ()),
        new,
        form("new_form", "New stove or insert", ()),
        Column("make_model", "Make and model", ("model",), lambda text: parse_model(unguarded(text)), blank=""),
        Column("certified_g_per_hr", EMISSION_RATE.label, rates, _parse_rate),
        Column("county", "County", ("county name",), parse_county, blank="", options={n: n for n in COUNTY_CODES}),
        Column("census_tract", "Census tract", ("tract", "tract id", "tract #", "GEOID"), parse_tract, blank=""),
        Column("amount", "Amount", (*amounts, "amount $", "amount paid", "incentive"), parse_amount, True, True),
        Column("total_cost", "Total cost", costs, parse_amount),
        Column(
            "priority",
            "Priority category",
            ("priority population",),
            one_of(PRIORITIES, priority_wordings),
            blank="",
            options=PRIORITIES,
        ),
        day("old_device_destroyed_on", "Old device destroyed on", destroyed),
        day("retention_agreement_on", "Retention agreement on", ("retention agreement date", "agreement date")),
        Column(
            "status", "Status", ("voucher status",), one_of(STATUSES, status_wordings), blank=ACTIVE, options=STATUSES
        ),
    ]


def read_vouchers(content: Content, factor_set: FactorSet, today: date, choices: Choices) -> Table:
    table = read_table(content, voucher_columns(factor_set, today), choices)
    check_vouchers(table, factor_set)
    return table


def check_vouchers(table: Table, factor_set: FactorSet) -> None:
    """Takes out the rows that are sound cell by cell but cannot stand together."""
    if not table.values:
        return
    statuses = table.values.get("status") or [ACTIVE] * len(table.rows)
    reject_ineligible(table, factor_set, (status != VOID for status in statuses))
    keys = table.values["key"] = list(map(voucher_key, table.values.get("voucher_id", ())))
    if not keys:
        del table.values["key"]
    elif len(set(keys)) < len(keys):
        first: dict[str, int] = {}
        faults = []
        for place, key in enumerate(keys):
            if first.setdefault(key, place) != place:
                message = f"{quoted(table.texts['voucher_id'][place])} is also in row {table.rows[first[key]].number}."
                faults.append(table.fault(place, "voucher_id", f"{message} Give each voucher its own id."))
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
    if "retained" in said:  # "heat pump (old stove retained)" speaks of the other device
        return ""
    named = [form for form in FORMS if any(word.rstrip("s").endswith(form) for word in said)]
    return named[0] if len(named) == 1 else ""
