import io
import zipfile
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quantifier.methods.factors import Basis, Factor
from quantifier.methods.registry import LAYOUTS
from quantifier.spreadsheets.problems import FileError
from quantifier.spreadsheets.tables.factor_table import read_factors, write_factors
from tests.factors.support import PELLET_GHG
from tests.methods.test_woodsmoke import FACTORS

LAYOUT = LAYOUTS["woodsmoke"]
HEADER = "table,row,column,value,unit,basis,source\n"
sources = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=40)


def with_factor(value, source, basis=Basis.ASSUMED):
    return FACTORS.with_factors({PELLET_GHG: Factor(Decimal(value), "MTCO2e per change-out", source, basis)})


@settings(max_examples=25)
@given(st.decimals(-(10**9), 10**9, places=12), sources, st.sampled_from(Basis))
def test_download_then_upload_changes_nothing(value, source, basis):
    factor_set = with_factor(value, f"See {source}", basis)
    lines = read_factors(write_factors(factor_set, LAYOUT, "Title"), LAYOUT).lines
    assert {line.address: line.factor for line in lines if line.factor} == dict(factor_set.cells())


@pytest.mark.parametrize("text", ["=1+1", "{=1+1}", "https://example.org/"])
def test_text_that_looks_like_a_formula_or_link_stays_text(text):
    content = write_factors(replace(with_factor(1, text), title=text), LAYOUT, text)
    sheet = zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")
    assert (b"<f>" in sheet, b"<f " in sheet, b"<hyperlink" in sheet) == (False, False, False)
    assert text in [line.factor.source for line in read_factors(content, LAYOUT).lines if line.factor]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("Grid,NOx,Value,9.6E-05,,Assumed,Memo", "0.000096"),
        ('change outs,Fireplace / Pellet,PM25_lb,"2,285",lb per change-out,published,Memo', "2285"),
        ("wood_stoves,hybrid,pm25,3.745,,published,Memo", "3.745"),
        ("change_outs,uncertified/pellet,nox_lb,(19),,published,Memo", "-19"),
        ("prices,cord,value,$350.00,,assumed,Memo", "350"),
    ],
)
def test_values_as_people_write_them(line, expected):
    assert read_factors((HEADER + line).encode(), LAYOUT).lines[0].factor.value == Decimal(expected)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("nope,x,y,1,,published,Memo", "column table: “nope” is not one of: change_outs"),
        ("change_outs,pellet,rog_lb,1,,published,Memo", "column row: “pellet” should be “old device/new device”"),
        ("grid,co,value,1,,published,Memo", "column row: “co” is not one of: ghg"),
        ("wood_stoves,hybrid,co,1,,published,Memo", "column column: “co” is not one of"),
        (
            "wood_stoves,hybrid,efficiency,68,,published,Memo",
            "column value: “68” is not possible here. It cannot be more than 1",
        ),
        ("wood_stoves,hybrid,efficiency,0,,published,Memo", "must be more than 0"),
        ("wood_stoves,hybrid,life,68%,,published,Memo", "column value: “68%” is not a number"),
        ("grid,nox,value,1E-20,,published,Memo", "too small"),
        ("grid,nox,value,1E+999,,published,Memo", "too large"),
        ("grid,nox,value,1,g per kWh,published,Memo", "column unit: This factor is in lb per kWh"),
        ("grid,nox,value,1,,guessed,Memo", "column basis"),
        ("grid,nox,value,1,,published,", "column source: Every value needs a source"),
        ("grid,nox,value,1,,published,#REF!", "column source"),
        ("grid,nox,value,1,,published,Memo\ngrid,nox,value,2,,published,Memo", "Row 3: Row 2 gives the same factor"),
        ("", "nothing under the header"),
    ],
)
def test_each_refusal_names_the_place_and_the_cause(line, message):
    with pytest.raises(FileError) as refusal:
        read_factors((HEADER + line).encode(), LAYOUT)
    (problem,) = refusal.value.problems
    assert message in str(problem)
