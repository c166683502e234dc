import io
import re
from collections import Counter
from decimal import Decimal
from html import unescape

import pytest
from python_calamine import CalamineWorkbook

from tests.api.support import api_client, every_item
from tests.program import build_program
from tests.support import pdf_pages, pdf_text, signed_in, text, with_tabs

UNITS = {"ghg_mtco2e": "MTCO2e", "pm25_lb": "lb", "black_carbon_lb": "lb", "nox_lb": "lb", "rog_lb": "lb"}
COLUMNS = {
    "change_outs": "Project Count",
    "program_funds": "Total Program GGRF Funding",
    "ghg_mtco2e": "Total Project GHG Reductions",
    "pm25_lb": "PM2.5 Reductions Pounds",
    "black_carbon_lb": "Black Carbon Reductions Pounds",
    "nox_lb": "NOx Reductions Pounds",
    "rog_lb": "ROG Reductions Pounds",
}


def dollars(amount):
    return f"${amount:,.2f}".removesuffix(".00")


def rows_of(content, name):
    header, *rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(name).to_python()
    return [dict(zip(header, row, strict=True)) for row in rows]


def cents(figures):
    return {key: round(Decimal(figures[key]), 2) for key in COLUMNS}


@pytest.mark.real_pdf
def test_dashboard_pdf_workbook_and_api_give_the_same_totals_over_every_district(reviewer, admin):
    expected = build_program(70, 8, reviewer, admin, amends_every=5)
    capcoa, api = signed_in(reviewer), api_client(reviewer)
    awarded, implemented = expected.awarded, expected.implemented

    for page in (with_tabs(capcoa, "/statewide/"), pdf_text(capcoa.get("/statewide/report.pdf").content)):
        assert f"Change-outs {awarded['change_outs']:,} {implemented['change_outs']:,}" in page
        for key, unit in UNITS.items():
            assert f"{awarded[key]:,} {unit} {implemented[key]:,} {unit}" in page
        assert f"Program funds {dollars(awarded['program_funds'])} {dollars(implemented['program_funds'])}" in page
        assert f"Total {dollars(expected.allocated)} {dollars(awarded['program_funds'])}" in page
        assert f"Returned {dollars(expected.returned)}" in page
        assert dollars(implemented["program_funds"] / implemented["ghg_mtco2e"]) in page
        assert f"{dollars(expected.priority)} {expected.priority * 100 / expected.paid:.1f}%" in page
        assert "70 projects in 35 districts" in page

    pages = pdf_pages(capcoa.get("/statewide/brief.pdf").content)
    assert len(pages) == 2
    for figure in (awarded["program_funds"], implemented["program_funds"], expected.returned):
        assert dollars(figure) in pages[0]
    assert f"{implemented['pm25_lb']:,} lb of {awarded['pm25_lb']:,} awarded" in pages[0]
    assert not re.search("AQMD|APCD|Behind|Overdue", " ".join(pages))

    book = capcoa.get("/statewide/report.xlsx").content
    totals, projects = api.get("/api/v1/statewide").json(), every_item(api, "projects?page_size=30")
    for stage, counting, sums in (("awarded", "award", awarded), ("implemented", "report", implemented)):
        rows = rows_of(book, stage.title())
        assert cents({key: sum(row[name] for row in rows) for key, name in COLUMNS.items()}) == cents(sums)
        assert cents(totals[stage]) == cents(sums)
        listed = [project[counting]["totals"] for project in projects if project[counting]]
        assert cents({key: sum(each[key] for each in listed) for key in COLUMNS}) == cents(sums)
    assert (totals["allocated"], Decimal(str(totals["returned"]))) == (expected.allocated, expected.returned)

    rows, by_district = rows_of(book, "Implemented"), Counter()
    for row in rows:
        by_district[row["District"]] += row["Total Project GHG Reductions"]
    assert by_district == {name: sums["ghg_mtco2e"] for name, sums in expected.by_district.items()}
    assert {
        each["name"]: cents(each["implemented"]) for each in totals["by_district"] if each["name"] in by_district
    } == {name: cents(sums) for name, sums in expected.by_district.items()}
    by_county = {name: cents(sums) for name, sums in expected.by_county.items()}
    assert {each["name"]: cents(each["implemented"]) for each in totals["by_county"]} == by_county
    assert {
        row["County"]: cents({key: row[name] for key, name in COLUMNS.items()})
        for row in rows_of(book, "Implemented by county")
    } == by_county
    assert (
        round(Decimal(sum(v for row in rows for name, v in row.items() if name.endswith("Amount") and v)), 2)
        == expected.priority
    )
    assert len({(row["Project ID Number"], row["Census Tract"]) for row in rows}) == len(rows)
    assert all(re.fullmatch("(06[0-9]{9})?", row["Census Tract"]) for row in rows)

    # Each row of the tables by district, type and round leads to projects that add up to it.
    row = r'<a href="(/statewide/projects/[^"]+)">[^<]+</a></th>\s*((?:<td class="num"[^>]*>[0-9,]+</td>\s*){6})'
    linked = [
        each
        for tab in ("districts", "types", "rounds")
        for each in re.findall(row, capcoa.get(f"/statewide/{tab}/").content.decode())
    ]
    assert len(linked) == 35 + 12 + 3 + 3
    for address, cells in linked[::6]:
        figures = " ".join(re.findall(">([0-9,]+)<", cells))
        assert re.search(f"Total of [0-9]+ {figures}", text(capcoa.get(unescape(address))))
