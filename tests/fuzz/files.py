"""Every reader, on text. The first byte picks the reader, and what it reads goes on to be calculated and written."""

from contextlib import suppress
from datetime import date

from factors.bundled import bundled_set
from projects.calculators.methods import calculate
from projects.calculators.output import FORMATS
from projects.calculators.writers import CALCULATION_FORMATS
from quantifier.methods import woodsmoke
from quantifier.methods.hearths import USAGE
from quantifier.methods.registry import LAYOUTS
from quantifier.methods.woodsmoke import co_benefits
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.problems import FileError
from quantifier.spreadsheets.tables.change_outs import read_counts
from quantifier.spreadsheets.tables.factor_grid import read_grid
from quantifier.spreadsheets.tables.factor_table import read_factors
from quantifier.spreadsheets.tables.tracts import read_priority_tracts
from quantifier.spreadsheets.tables.vouchers import read_vouchers
from quantifier.spreadsheets.tables.woodsmoke_file import read_change_outs
from tests.support import CASES

TODAY, STOVES = date(2026, 1, 1), bundled_set("woodsmoke", None)


def change_outs(content):
    read = read_change_outs(content, STOVES, TODAY)
    benefits = woodsmoke.estimate(read.counts, woodsmoke.Funds.within(1000, None), STOVES)
    return [write(benefits, co_benefits.estimate(benefits), read) for write in FORMATS.values()]


def by_equations(method):
    factor_set = bundled_set(method, None)
    return lambda content: CALCULATION_FORMATS["table"](calculate(content, factor_set))


def case(name):
    return (CASES / name).read_bytes()


READERS = [
    (change_outs, case("woodsmoke-awarded.csv")),
    (change_outs, case("vouchers.csv")),
    *((change_outs, case(f"ordinary/{name}.csv")) for name in ("month-headings", "total-with-devices")),
    (
        change_outs,
        b"Voucher,,Devices,,Priority,\n#,Installed,Old,New,DAC,LIC\n1,2024-03-01T01:00Z,Uncert.,mini split,Y,N",
    ),
    (lambda content: read_counts(content, STOVES, Choices()), case("woodsmoke-awarded.csv")),
    (lambda content: read_vouchers(content, STOVES, TODAY, Choices()), case("vouchers-as-typed.csv")),
    (by_equations("lawn-garden"), case("lawn-example-1.csv")),
    (by_equations("hearths"), case("hearths-example.csv")),
    (by_equations("inventory"), b"\n".join(case("inventory-sjv-2015.csv").splitlines()[:2])),
    (read_priority_tracts, b"tract,dac,low_income\n06057000100,yes,no\n6057000200,0,1\n"),
    (
        lambda content: read_factors(content, LAYOUTS["woodsmoke"]),
        b"table,row,column,value,unit,source,basis\nchange_outs,uncertified/pellet,nox_lb,19,lb,A source,assumed\n",
    ),
    (
        lambda content: read_grid(content, LAYOUTS["hearths"].table("usage")),
        f"location,housing_type,{','.join(USAGE)}\nButte County,Single family,1%,2,3,4,5,6,7,2000,1000,2,50".encode(),
    ),
]


def check(data):
    with suppress(FileError):
        READERS[sum(data[:1]) % len(READERS)][0](data[1:])


def prepare():
    return [bytes([place]) + seed for place, (_, seed) in enumerate(READERS)], check
