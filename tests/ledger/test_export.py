import csv
import io
import json
import re
import zipfile
from datetime import date
from decimal import Decimal

import pytest
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from quantifier.california import COUNTY_CODES, PRIORITIES
from quantifier.spreadsheets.tables.vouchers.columns import parse_id, parse_model
from quantifier.vouchers.data import VoucherData
from quantifier.vouchers.ids import voucher_key
from quantifier.vouchers.stages import STAGE_LABELS
from tests.ledger.support import (
    CLEAN,
    LEDGER,
    SIX_FIGURES,
    confirm,
    issued,
    last_step,
    ledger,
    put,
    submit_report,
    upload,
    voucher,
)
from tests.management.test_estimate_command import estimate
from tests.methods.published import TYPES
from tests.spreadsheets.workbooks import rows_of
from tests.support import CASES, apply_for, approve, pdf_text, signed_in, submit, text, with_tabs

EXPORT = "/projects/NSI-001/vouchers"
awkward = st.sampled_from(
    ["=1+1", "'=A1", "+1", "-", "@x", "007", "n/a", "#REF!", "1E+5", "<r>x</r>", "a_x000D_b", '" ,', "Total"]
)
texts = (awkward | st.text(st.characters(categories=["L", "N", "P", "S", "Zs"]), max_size=20)).map(
    lambda t: " ".join(t.split())
)
days = st.dates(date(2000, 1, 1), date(2024, 12, 31))
money = st.decimals(0, 1_000_000, places=2)
forms = st.sampled_from(["", "stove", "insert"])


def as_the_form_takes(parse):
    def taken(typed):
        try:
            return parse(typed) if typed else ""
        except ValueError:
            return ""

    return texts.map(taken)


@st.composite
def records(draw):
    old_device, new_device = draw(st.sampled_from(sorted(TYPES))).split("/")
    stage, maybe = draw(st.sampled_from(list(STAGE_LABELS))), lambda values: draw(st.none() | values)
    is_done, is_void = stage in ("installed", "paid"), stage in ("expired", "cancelled")
    return VoucherData(
        draw(as_the_form_takes(parse_id).filter(bool)),
        draw(days) if is_done else maybe(days) if is_void else None,
        old_device if is_done else maybe(st.just(old_device)) or "",
        draw(forms),
        new_device if is_done else maybe(st.just(new_device)) or "",
        draw(forms),
        draw(as_the_form_takes(parse_model)),
        maybe(st.decimals(0, 100, places=3)),
        draw(st.sampled_from(["", *COUNTY_CODES])),
        draw(st.just("") | st.integers(0, 999_999).map("06057{:06d}".format)),
        draw(money) if is_done or stage == "issued" else maybe(money),
        *(maybe(money), draw(st.sampled_from(["", *PRIORITIES])), maybe(days), maybe(days), ""),
        applied_on=maybe(days),
        issued_on=maybe(days),
        expires_on=maybe(st.dates(date(2000, 1, 1), date(2100, 12, 31))),
        paid_on=maybe(days) if stage == "paid" or is_void else None,
        retailer=draw(as_the_form_takes(parse_model)),
        payment_reference=draw(as_the_form_takes(parse_model)),
        primary_heat=draw(st.sampled_from(["", "yes", "no"])),
    ).at(stage)


@pytest.mark.parametrize("name", ["vouchers.csv", "vouchers.xlsx", "voucher-list.xlsx"])
@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(records(), min_size=1, max_size=12, unique_by=lambda record: voucher_key(record.voucher_id)))
def test_export_then_import_changes_nothing(owner, staff, project, name, vouchers):
    with transaction.atomic():
        put(owner, project, *vouchers, beyond_free=Decimal(10**8))
        assert ledger(project) == {record.voucher_id: record for record in vouchers}
        preview = text(last_step(staff, staff.get(f"/projects/NSI-001/{name}").content))
        assert f"New 0 Changed 0 Unchanged {len(vouchers)} Left out 0" in preview
        transaction.set_rollback(True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_our_export_saved_again_by_excel_imports_with_no_change(owner, staff, project, encoding):
    put(owner, project, voucher("007", make_model="Déco", amount=Decimal("4875.50")), voucher("B", census_tract=""))
    exported = staff.get(f"{EXPORT}.csv").content
    assert exported.startswith(b"\xef\xbb\xbfvoucher_id")
    # What Excel does to it: leading and trailing zeros go, and dates turn American.
    resaved = re.sub(r"\b0+([1-9])", r"\1", exported.decode("utf-8-sig").replace("2024-03-01", "3/1/2024")).replace(
        ".50", ".5"
    )
    assert "\n7,3/1/2024," in resaved
    assert "New 0 Changed 0 Unchanged 2 Left out 0" in text(last_step(staff, resaved.encode(encoding)))


def test_formulas_and_tracts_stay_text_and_blanks_stay_blank(owner, staff, project):
    put(owner, project, voucher("=1+1", make_model="@SUM(A1)"), voucher("Blank", census_tract=""))
    first, blank = csv.DictReader(io.StringIO(staff.get(f"{EXPORT}.csv").content.decode("utf-8-sig")))
    assert (first["voucher_id"], first["make_model"], first["census_tract"]) == ("'=1+1", "'@SUM(A1)", "06057000100")
    assert (blank["census_tract"], blank["total_cost"]) == ("", "")
    content = staff.get(f"{EXPORT}.xlsx").content
    _, first, blank = rows_of(content)
    assert (first[0], first[9], blank[9]) == ("=1+1", "06057000100", "")
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")


def test_an_export_follows_the_filter(owner, staff, project):
    put(owner, project, voucher("A"), voucher("B", new_device="hybrid"))
    assert [row[0] for row in rows_of(staff.get(f"{EXPORT}.xlsx?new_device=hybrid").content)] == ["voucher_id", "B"]


def test_the_export_for_people_has_labels_one_status_and_totals(owner, staff, project):
    both = {"priority": "low-income-community", "other_priorities": "low-income-household"}
    paid = voucher("A", stage="paid", paid_on=date(2024, 4, 1), payment_reference="0071", **both)
    put(owner, project, paid, voucher("B", status="void", amount=Decimal("100.50")))
    content = staff.get("/projects/NSI-001/voucher-list.xlsx").content
    headings, first, second, _, total = rows_of(content)
    assert headings[:3] == ["Voucher ID", "Status", "Amount"]
    assert [heading for heading in headings if "_" in heading or "Stage" in heading] == []
    assert (first[:3], second[:3]) == (["A", "Paid", 2500], ["B", "Canceled", 100.5])
    assert {"0071", "Low-income community", "Low-income household"} <= set(first)
    assert (total[0], total[2]) == ("Total", 2600.5)
    worksheet = zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")
    assert (b"<autoFilter" in worksheet, b'state="frozen"' in worksheet) == (True, True)
    assert "New 0 Changed 0 Unchanged 2 Left out 0" in text(last_step(staff, content))


def sheet(content, name):
    return CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(name).to_python()


@pytest.mark.real_pdf
def test_page_pdf_workbook_export_and_command_agree(owner, staff, reviewer, project):
    confirm(staff, upload(staff, CLEAN))
    approve(reviewer, submit_report(owner, project))
    page, printed = with_tabs(staff, "/projects/NSI-001/"), pdf_text(staff.get("/projects/NSI-001/summary.pdf").content)
    for figure in (*SIX_FIGURES, "All priority populations 4 66.7% $29,515.50 85.5%"):
        assert figure in page
        assert figure in printed
    assert "$34,515.50" in text(staff.get(LEDGER))

    book = staff.get("/projects/NSI-001/summary.xlsx").content
    awarded, implemented = zip(*(row[1:3] for row in sheet(book, "Summary")[5:12]), strict=True)
    assert awarded == (58, 2562, 114_768, 14_348, 5143, 193_123, 300_000)
    assert implemented == (6, 303, 11_703, 1463, 630, 19_689, 34_515.5)
    assert sum(row[10] for row in sheet(book, "Vouchers")[1:]) == 34_515.5
    totals = json.loads(estimate(str(CASES / "vouchers.csv"), "--format", "json"))["totals"]
    assert (totals["ghg_mtco2e"], totals["voucher_amount_usd"]) == (303, 34_515.5)


def test_the_project_workbooks_results_are_live_formulas(owner, reviewer, staff, project):
    put(owner, project, voucher())
    content = signed_in(reviewer).get(submit_report(owner, project).url("estimate-xlsx")).content
    summary, _, implemented = (
        zipfile.ZipFile(io.BytesIO(content)).read(f"xl/worksheets/sheet{n}.xml").decode() for n in (1, 2, 3)
    )
    for formula in ("COUNTIFS(Vouchers!$C:$C,A6,Vouchers!$E:$E,B6)", "C6*D6", "SUM(I6:I19)", "SUM(Vouchers!$K:$K)"):
        assert f"<f>{formula}</f>" in implemented
    assert summary.count("<f>") == summary.count("<v>") == 17 * 4
    assert sheet(content, "Summary")[0][0].startswith("NOT APPROVED")


def test_a_title_that_looks_like_a_formula_stays_text(owner, open_round):
    submit(owner, apply_for(owner, open_round, title="=1+1", funds=0, other=0))
    rows = sheet(signed_in(owner).get("/projects/NSI-001/summary.xlsx").content, "Summary")
    assert (rows[0][0], rows[14][1]) == ("NOT APPROVED. NSI-001: =1+1", "not available")


def test_an_exported_voucher_is_never_taken_for_a_total(owner, staff, project):
    undated = {"applied_on": None, "issued_on": None, "expires_on": None, "old_device": "", "new_device": ""}
    put(owner, project, *(issued(name, amount, **undated) for name, amount in (("A", 1), ("B", 2), ("Total", 3))))
    exported = staff.get("/projects/NSI-001/voucher-list.xlsx").content
    assert "New 0 Changed 0 Unchanged 3 Left out 0" in text(last_step(staff, exported))
