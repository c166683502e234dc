import io
import random
import zipfile
from datetime import date
from decimal import Decimal

import pytest

from projects.models import Estimate, Event, Project, Round, StoredReport
from projects.money.budgets import RoundBudget
from tests.api.support import api_client
from tests.factors.support import revise
from tests.ledger.support import confirm, last_step, put, submit_report, upload, voucher
from tests.money.support import allocate
from tests.support import CASES, amend, apply_for, approve, at_once, fields, send, signed_in, submit, text, with_tabs

PAST = (CASES / "past-awards.csv").read_text()
HEADER, *ROWS = PAST.splitlines()


@pytest.fixture
def old_round(factor_set):
    dates = {"opens_on": date(2022, 1, 1), "closes_on": date(2022, 3, 1)}
    return Round.objects.create(name="FY 2021-22", factor_set=factor_set, **dates)


def address(funding_round, page="import/"):
    return f"/rounds/{funding_round.pk}/past-awards/{page}"


def bring_in(admin, funding_round, content=PAST):
    client, url = signed_in(admin), address(funding_round)
    preview = last_step(client, content, url)
    return confirm(client, preview, url) if "token" in fields(preview) else preview


def totals(user, **query):
    found = api_client(user).get("/api/v1/statewide", query).json()
    return [
        (found[side]["program_funds"], found[side]["change_outs"], round(found[side]["ghg_mtco2e"]))
        for side in ("awarded", "implemented")
    ]


RIGHT = [(325_000, 70, 3036), (171_500, 32, 1155)]


def test_the_case_is_previewed_and_then_counts_from_its_own_dates(admin, old_round):
    preview = text(last_step(signed_in(admin), PAST, address(old_round)))
    assert "$325,000 $171,500 Change-outs 70 32 Greenhouse gases 3,036 MTCO2e 1,155 MTCO2e" in preview
    assert not Project.objects.exists()
    assert "Imported 2 projects." in text(bring_in(admin, old_round))
    assert totals(admin) == totals(admin, as_of="2023-12-31") == RIGHT
    dollars = [[side[0] for side in totals(admin, as_of=day)] for day in ("2022-06-14", "2022-06-15", "2023-12-30")]
    assert dollars == [[0, 0], [200_000, 0], [325_000, 0]]
    assert "$200,000" in text(signed_in(admin).get("/projects/NSI-001/?as_of=2022-07-01"))
    assert "End of December 2023 $171,500 70 32" in with_tabs(signed_in(admin), "/statewide/")


def test_they_never_look_submitted_or_approved(admin, owner, old_round):
    bring_in(admin, old_round)
    client, page = signed_in(admin), "/projects/NSI-001/"
    for url in (
        page,
        f"{page}estimates/1/",
        f"{page}estimates/2/",
        f"{page}summary.pdf",
        f"{page}estimates/1/summary.pdf",
    ):
        said = text(client.get(url))
        assert "Imported by Test admin, Admin, on" in said, url
        assert not {"Approved", "Approved:", "approved by"} & {*said.replace("submitted Approved", "").split()}, url
    assert "Imported" in text(signed_in(owner).get("/projects/"))
    assert "2 projects were imported by Test admin" in text(client.get("/statewide/"))
    assert "Award imported; Report imported" in text(client.get("/statewide/projects/"))
    for url in (f"{page}summary.xlsx", "/statewide/report.xlsx"):
        book = zipfile.ZipFile(io.BytesIO(client.get(url).content))
        assert any(b"Imported by Test admin" in book.read(name) for name in book.namelist()), url
    award = api_client(admin).get("/api/v1/projects/NSI-001").json()["award"]
    assert [award[key] for key in ("origin", "submitted_at", "entered_by", "dated")] == [
        *("imported", None, "Test admin", "2022-06-15")
    ]
    assert (set(Event.objects.values_list("action", flat=True)), StoredReport.objects.count()) == ({"import"}, 0)
    assert "imported your past awards" in owner.notices.get().subject


def test_importing_again_changes_nothing_in_any_order_of_rows(admin, old_round):
    bring_in(admin, old_round)
    for seed in range(3):
        rows = random.Random(seed).sample(ROWS, len(ROWS))
        again = "\n".join([HEADER, *rows]).replace("Stove vouchers", "STOVE  vouchers").replace("Tehama", "TEH")
        assert "The round already has everything" in text(bring_in(admin, old_round, again))
    assert Estimate.objects.count() == 3


def test_two_clicks_at_once_import_once(admin, old_round, transactional_db):
    url = address(old_round)
    preview = last_step(signed_in(admin), PAST, url)
    at_once(*(lambda client=signed_in(admin): confirm(client, preview, url) for _ in range(2)))  # noqa: B008
    assert (Project.objects.count(), Estimate.objects.count()) == (2, 3)


def test_a_later_report_can_be_added_but_earlier_figures_cannot_be_changed(admin, old_round):
    bring_in(admin, old_round)
    assert "was imported as TEH-001" in text(bring_in(admin, old_round, PAST.replace("Pellet,12", "Pellet,13")))
    bring_in(admin, old_round, PAST + "Tehama,Stove vouchers,Final,1/5/2024,100000,Fireplace,Pellet,10\n")
    assert Project.objects.get(district="TEH").status == "complete"
    assert RoundBudget.of(old_round).total.returned == 25_000


def test_the_district_carries_on(admin, owner, reviewer, old_round):
    bring_in(admin, old_round)
    project = Project.objects.get(district="NSI")
    amendment = approve(reviewer, submit(owner, amend(owner, project, funds=210_000, description="More.")))
    client = signed_in(owner)
    assert "Imported report 1".lower() in text(client.get("/projects/NSI-001/vouchers/")).lower()
    send(client, "/projects/NSI-001/vouchers/opening/", answer="carried")
    put(owner, project, voucher())
    report = approve(reviewer, submit_report(owner, project))
    assert (str(amendment), str(report), report.change_outs, report.program_funds) == (
        "Amendment 1",
        "Report 2",
        33,
        174_000,
    )
    assert "Imported by Test admin" in text(client.get("/projects/NSI-001/"))


def strike(admin, funding_round, **form):
    return text(signed_in(admin).post(address(funding_round, ""), {"comment": "Wrong round."} | form, follow=True))


def test_a_mistaken_import_is_struck_out_for_all_dates_and_can_be_imported_again(admin, owner, old_round):
    bring_in(admin, old_round)
    first = Event.objects.first().pk
    assert "Give your reason" in strike(admin, old_round, whole=first, comment="")
    assert "Removed what was imported for 2 projects" in strike(admin, old_round, whole=first)
    assert totals(admin) == totals(admin, as_of="2023-12-31") == [(0, 0, 0)] * 2
    client = signed_in(owner)
    assert "This no longer counts" in text(client.get("/projects/NSI-001/estimates/1/"))
    assert "is removed" in text(client.post("/projects/NSI-001/amend/", follow=True))
    assert "Wrong round." in owner.notices.first().body
    bring_in(admin, old_round)
    assert totals(admin) == RIGHT


def test_nothing_is_struck_out_if_vouchers_rest_on_any_of_it(admin, owner, old_round):
    bring_in(admin, old_round)
    put(owner, Project.objects.get(district="NSI"), voucher())
    assert "NSI-001: The district's vouchers rest on it" in strike(admin, old_round, whole=Event.objects.first().pk)
    assert totals(admin) == RIGHT


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (
            '"$200,000",Uncertified,Heat',
            '"$20,000",Uncertified,Heat',
            "In row 3. “$20,000” in row 3 Row 2 has $200,000",
        ),
        ('Tehama,Stove vouchers,Awarded,7/1/2022,"$125,000",F', "Sonoma,S,Awarded,7/1/2022,1,F", "“Sonoma” in row 6"),
        ("12/31/2023", "12/31/2021", "before the project's award of June 15, 2022"),
        ("12/31/2023", "12/31/2098", "is in the future"),
        ("Heat pump,8", "Non-catalytic,8", "Row 2 has this too"),
        ("Fireplace,Pellet,12", "Fireplace,Pellet,-12", "“-12” in row 6"),
        ('"$125,000"', "", "1 row has no “Program Funds”"),
        ("Awarded,7/1/2022", "Pending,7/1/2022", "“Pending” in both rows"),
    ],
)
def test_a_bad_row_is_named_and_holds_back_the_whole_file(admin, old_round, old, new, said):
    client, url = signed_in(admin), address(old_round)
    upload(client, PAST.replace(old, new), url)
    assert said in text(client.get(f"{url}rows/"))
    assert "token" not in fields(client.get(f"{url}confirm/"))


def test_an_unknown_district_is_mended_in_place(admin, old_round):
    client, url = signed_in(admin), address(old_round)
    upload(client, PAST.replace("Tehama", "Red Bluff"), url)
    confirm(client, send(client, f"{url}rows/", **{"wording:district:redbluff": "TEH"}), url)
    assert totals(admin) == RIGHT


def test_funds_in_one_row_and_a_total_below_read_the_same(admin, old_round):
    sheet = PAST.replace('"$200,000",Uncertified,Heat', ",Uncertified,Heat") + 'Total,,,,"$496,500",,,102\n'
    bring_in(admin, old_round, sheet)
    assert totals(admin) == RIGHT


def test_what_cannot_be_added_is_refused_by_name(admin, owner, open_round):
    assert "has no award" in text(bring_in(admin, open_round, "\n".join([HEADER, *ROWS[2:]])))
    allocate(admin, open_round, 400_000, NSI=200_000, TEH=100_000)
    said = text(bring_in(admin, open_round))
    assert "Tehama County APCD has $100,000 of its allocation left, but these need $125,000" in said
    submit(owner, apply_for(owner, open_round, title="2022 change-outs"))
    assert "was applied for here, as NSI-001" in text(bring_in(admin, open_round))
    assert Project.objects.count() == 1


def test_a_lawn_rounds_grants_and_administration_make_its_funds(admin, lawn_round):
    sheet = """District,Project,Stage,Date,Category,Count,Grant,Administration costs
Butte,Mowers,Awarded,5/1/2022,Commercial walk-behind mower,10,"$9,000",500
Butte,Mowers,Awarded,5/1/2022,Commercial chainsaw,4,"$2,000.50",500
"""
    bring_in(admin, lawn_round, sheet)
    assert Estimate.objects.values_list("change_outs", "program_funds").get() == (14, Decimal("11500.50"))
    assert "already has everything" in text(bring_in(admin, lawn_round, sheet))


def test_the_template_needs_no_column_chosen(admin, old_round, lawn_round):
    client = signed_in(admin)
    for each in (old_round, lawn_round):
        page = upload(client, client.get(address(each, "template.xlsx")).content, address(each))
        assert "There is nothing under the header" in text(page)
        assert all(meaning for name, meaning in fields(page).items() if name.startswith("column:"))


def test_an_award_of_nothing_and_spending_far_over_one_are_warned_of(admin, old_round):
    rows = [
        "NSI,Nothing,Awarded,6/15/2022,0,Uncertified,Pellet,3",
        "NSI,Slip,Awarded,6/15/2022,20000,Uncertified,Pellet,3",
    ]
    client, url = signed_in(admin), address(old_round)
    preview = last_step(client, "\n".join([HEADER, *rows]), url)
    assert "“Nothing” of Northern Sierra AQMD has an award of $0." in text(preview)
    confirm(client, preview, url)
    later = last_step(client, f"{HEADER}\nNSI,Slip,Final,6/15/2023,200000,Uncertified,Pellet,3", url)
    assert "reports $200,000 spent by June 15, 2023, on an award of $20,000." in text(later)
    assert "second look" not in text(last_step(client, PAST, url))


def test_a_later_report_under_another_factor_set_is_told_the_true_reason(admin, old_round):
    bring_in(admin, old_round, "\n".join([HEADER, *(row for row in ROWS if "awarded" in row.lower())]))
    newer = revise(admin, old_round.factor_set, {("grid", "ghg"): "0.003"})
    Round.objects.filter(pk=old_round.pk).update(factor_set=newer)
    page = text(bring_in(admin, old_round))
    assert (f"and the round now uses {newer}" in page, "has newer figures here" in page) == (True, False)
