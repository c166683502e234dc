import csv
import io
from decimal import Decimal

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from factors.bundled import bundled_set
from quantifier.methods.inventory import County
from quantifier.methods.inventory.tables import OPTIONAL
from quantifier.methods.lawn_garden import Equipment
from quantifier.spreadsheets.problems import FileError
from quantifier.spreadsheets.tables.hearths_file import read_groups
from quantifier.spreadsheets.tables.inventory_file import read_counties
from quantifier.spreadsheets.tables.lawn_garden_file import read_equipment
from tests.inventory.support import SURVEY
from tests.support import CASES

LAWN, HEARTHS, INVENTORY = map(bundled_set, ("lawn-garden", "hearths", "inventory"))
HOMES = "dwelling_units,location,housing_type"
BASIN = "100,Great Basin Valleys,multi-family"
COUNTY = f"county,{','.join(SURVEY)}"


def problems(read, factors, *lines):
    with pytest.raises(FileError) as refused:
        read("\n".join(lines).encode(), factors)
    return list(map(str, refused.value.problems))


def test_lawn_equipment_as_carb_names_it():
    content = b"""Our list
Equipment Category,Qty,Project life (years),Grant ($),Dealer
Commercial Walk-Behind Lawn Mowers,"1,050",4 years,"$12,500.50",A
Residential Leafblowers/Vacuums,3,,,B
Trimmers/Edgers/Brushcutters (commercial),2,3,0,C
Total,1055,,,
"""
    read = read_equipment(content, LAWN)
    assert read.entries == [
        Equipment("commercial-walk-behind-mower", 1050, 4, Decimal("12500.50")),
        Equipment("residential-leaf-blower", 3, 5, None),
        Equipment("commercial-trimmer", 2, 3, 0),
    ]
    assert read.notes == ["Row 6 is a total, so it was not counted.", "Columns not used: “Dealer”."]


def test_every_problem_of_a_lawn_file_is_named():
    lines = (
        "commercial-chainsaw,1,5",
        "residential-standing-ride-mower,1,3",
        "chainsaw,1,3",
        "residential-chainsaw,1,3.5",
    )
    found = problems(read_equipment, LAWN, "category,count,Life", *lines)
    assert found[0] == "Row 2, column Life: The project life of commercial chainsaws must be from 3 to 4 years, not 5."
    assert found[1].startswith("Row 3, column category: The method has no residential standing-ride mower")
    assert found[2].startswith("Row 4, column category: “chainsaw” is not one of")
    assert found[3].startswith("Row 5, column Life: A project life is a whole number")


@pytest.mark.parametrize("typed", ["7", "7%", " 7 % ", "7.00%"])
def test_a_typed_percentage(typed):
    (group,) = read_groups(f"{HOMES},catalytic_pct\n{BASIN},{typed}".encode(), HEARTHS).entries
    assert group.usage == {"catalytic_pct": 7}


@pytest.mark.parametrize("streamed", [False, True])
def test_an_excel_cell_is_read_as_it_is_shown(streamed):
    cells = {
        "conventional_pct": (0.05, 9),
        "catalytic_pct": (0.07, 10),
        "noncatalytic_pct": (0.00125, "[Red]0.000 %"),
        "pellet_pct": (4, '0"%"'),
        "wood_fireplace_pct": (0.5, "0.00"),
        "gas_fireplace_pct": ("12", 9),
    }
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": streamed}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [*HOMES.split(","), *cells, "empty", "propane_fireplace_pct"])
        sheet.write_row(1, 0, BASIN.split(","))
        for column, (value, shown) in enumerate([*cells.values(), (None, 9)], start=3):
            sheet.write(1, column, value, book.add_format({"num_format": shown}))
        sheet.write_formula(1, 10, "=1/4", book.add_format({"num_format": 9}), 0.25)
    (group,) = read_groups(file.getvalue(), HEARTHS).entries
    assert list(map(float, group.usage.values())) == [5, 7, 0.125, 4, 0.5, 12, 25]


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_so_is_one_in_the_other_kinds_of_workbook(kind):
    (group,) = read_groups((CASES / f"percent-cells.{kind}").read_bytes(), HEARTHS).entries
    assert group.usage == {"conventional_pct": 5, "catalytic_pct": Decimal("12.5"), "pellet_pct": Decimal("0.5")}


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ((HOMES, "5,Butte,single family"), "Row 2, column location: We have no usage values for Butte County, single"),
        ((HOMES, "5,Mojave Desert,multi-family"), "Row 2, column location: This could be “Mojave Desert air basin” or"),
        (("dwelling_units", "5"), "Row 2, column location: Give a location and a housing_type, or else give"),
        ((HOMES, "5,Butte,castle"), "Row 2, column housing_type: “castle” is not known"),
        ((f"{HOMES},pellet_pct", f"{BASIN},101"), "Row 2, column pellet_pct: “101” is not possible here"),
        ((f"{HOMES},pellet_pct", f"{BASIN},-"), "Row 2, column pellet_pct: “-” could mean 0 or the usual value"),
        ((f"{HOMES},pelet_pct", f"{BASIN},3"), "Row 1: The column “pelet_pct” is not known. If it means pellet_pct"),
    ],
)
def test_a_faulty_hearths_file(lines, message):
    (found,) = problems(read_groups, HEARTHS, *lines)
    assert found.startswith(message)


def test_an_inventorys_total_row_is_no_county():
    read = read_counties(f"{COUNTY}\nInyo,9,9,9,9,9,9,9\nSJV Total,9,900,9,9,9,9,9".encode(), INVENTORY)
    assert (len(read.entries), read.notes) == (1, ["Row 3 is a total, so it was not counted."])


def test_a_faulty_inventory_file():
    survey = ",".join(map(str, SURVEY.values()))
    lines = (f"Kern (SJV),{survey},0", f"Kern County,{survey},0", f"Narnia,{survey},0", f"Inyo,{survey},9999")
    found = problems(read_counties, INVENTORY, f"{COUNTY},stoves_removed", *lines)
    assert found[0] == "Row 3, column county: Kern is in an earlier row too. Give each county one row."
    assert found[1].startswith("Row 4, column county: “Narnia” is not a California county")
    assert found[2].startswith("Row 5, column stoves_removed: Inyo has too few")


@given(
    st.dictionaries(st.sampled_from(sorted(OPTIONAL)), st.decimals(0, 10, places=4)),
    st.integers(0, 4_000_000),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8-sig", "utf-16"]),
    st.randoms(),
)
def test_a_county_is_read_as_it_was_written(optional, homes, separator, encoding, chance):
    values = SURVEY | optional | {"homes": homes}
    cells = [("county", "los angeles"), *((k, f"{v:,}{'%' * k.endswith('pct')}") for k, v in values.items())]
    chance.shuffle(cells)
    file = io.StringIO()
    csv.writer(file, delimiter=separator).writerows(zip(*cells, strict=True))
    assert read_counties(file.getvalue().encode(encoding), INVENTORY).entries == [County("Los Angeles", values)]
