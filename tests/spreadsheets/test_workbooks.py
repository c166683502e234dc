import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quantifier.spreadsheets.problems import FileError
from tests.spreadsheets.dressing import Page, as_xlsx, as_xml_2003
from tests.spreadsheets.test_as_its_owner_sees_it import edited
from tests.spreadsheets.test_change_outs import problems, read
from tests.spreadsheets.workbooks import workbook
from tests.support import CASES

HEADER = ["Old device", "New device", "Count", "Note"]
TABLE = [["A title"], [], HEADER, ["Fireplace", "Pellet stove", 12.0, "#N/A"], ["uncertified", "hybrid", "1,200"]]


def test_the_table_is_found_on_whichever_visible_sheet_has_it():
    content = workbook(Notes=[["Nothing here"]], Old=TABLE[:4], Counts=TABLE, hidden=["Old"])
    assert read(content) == {"fireplace/pellet": 12, "uncertified/hybrid": 1200}


def test_two_sheets_with_the_table_are_not_chosen_between():
    assert "“First” and “Second” each have this table" in problems(workbook(First=TABLE, Second=TABLE))[0]


def test_an_error_cell_is_one_problem_that_names_it():
    (problem,) = problems(workbook(Counts=[*TABLE, ["fireplace", "hybrid", "#REF!"]]))
    assert problem.startswith("Row 6, column Count: “#REF!”")


def test_a_far_off_cell_is_refused_before_it_is_loaded():
    assert "spreads far beyond" in problems(workbook(Counts={0: HEADER, 1_000_000: [None] * 16_000 + [1]}))[0]


def test_a_workbook_that_unpacks_too_far_is_refused():
    file = io.BytesIO(workbook(Counts=TABLE))
    with (
        zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/more.xml", "w") as part,
    ):
        for _ in range(401):
            part.write(b" " * 2**20)
    assert "unpacks or spreads far beyond" in problems(file.getvalue())[0]


@settings(max_examples=25)
@given(st.data())
def test_a_damaged_workbook_gives_counts_or_a_message(data):
    original, damaged = zipfile.ZipFile(io.BytesIO(workbook(Counts=TABLE))), io.BytesIO()
    victim = data.draw(st.sampled_from([name for name in original.namelist() if name.startswith("xl/")]))
    with zipfile.ZipFile(damaged, "w") as archive:
        for name in original.namelist():
            part = original.read(name)
            cut = data.draw(st.integers(0, len(part))) if name == victim else len(part)
            archive.writestr(name, part[:cut] + part[cut + 3 :])
    try:
        outcome = read(damaged.getvalue())
    except FileError as error:
        outcome = error.problems
    assert outcome


def test_an_xls_file_whose_sectors_form_a_ring_is_called_damaged():
    content = bytearray((CASES / "error-cell.xls").read_bytes())
    content[1536:1540] = bytes(4)  # the first small sector now leads to itself
    assert "is damaged" in problems(bytes(content))[0]


def test_a_merge_over_billions_of_cells_costs_nothing():
    content = as_xlsx(
        Page([["Old", "New", "County"], ["fireplace", "pellet", "Kern"], ["fireplace", "hybrid"]], {(1, 2): (2, 1)})
    )
    assert read(edited(content, b"C2:C3", b"C2:XFD1048576")) == {"fireplace/pellet": 1, "fireplace/hybrid": 1}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"<table>" + b"<tr><td colspan=16000><td>x" * 1500, "spreads far beyond"),
        (as_xml_2003(Page([["x"]])).replace(b'Index="1"', b'Index="900000000"'), "spreads far beyond"),
        (as_xml_2003(Page([["x"]])).replace(b"\n", b'<!DOCTYPE x [<!ENTITY a "aa">]>'), "damaged"),
        (
            b"<table><tr><td>Old<td>New<td>County" + b"<tr><td>fireplace<td>pellet<td rowspan=9999>x" * 2500,
            "too many merged",
        ),
    ],
    ids=["wide web page", "far-off XML cell", "entities", "overlapping merges"],
)
def test_the_limits_hold_for_web_pages_and_xml(content, cause):
    assert cause in problems(content)[0]
