from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import DatabaseError

from projects.ledger.views.tracts import add_tract_list
from projects.models import Round, TractList
from tests.ledger.support import LEDGER, put, submit_report, voucher
from tests.models.test_frozen_records import run
from tests.support import approve, errors, report, signed_in, submit, text, with_tabs

MADE_UP_LIST = (
    "Census Tract,county,DAC,low_income\n6057000100,Nevada,0,1\n06057000200,Nevada,Yes,Yes\n06057000300,Nevada,0,0\n"
)


def send_list(admin, content=MADE_UP_LIST, year="2022"):
    file = SimpleUploadedFile("tracts.csv", content.encode())
    return signed_in(admin).post("/tracts/", {"year": year, "file": file}, follow=True)


def test_an_admin_uploads_a_list_once(admin):
    for _ in range(2):
        assert "2022 tract list has 2 priority tracts" in text(send_list(admin))
    stored = dict(TractList.objects.get().tracts.values_list("tract", "category"))
    assert stored == {"06057000100": "low-income-community", "06057000200": "disadvantaged-community"}


@pytest.mark.parametrize(
    ("content", "year", "message"),
    [
        (MADE_UP_LIST, "", "Enter a year"),
        (MADE_UP_LIST + "123,Nevada,1,1", "2022", "Row 5, column Census Tract: “123” is not a census tract"),
        (MADE_UP_LIST + "6057000100,Nevada,1,1", "2022", "in an earlier row with another category"),
        (MADE_UP_LIST + "6057000400,Nevada,maybe,1", "2022", "“maybe” is not one of: yes, no"),
        ("tract,dac\n6057000100,1", "2022", "No column is named low_income"),
    ],
)
def test_a_faulty_list_is_refused_and_the_admin_told_to_choose_the_file_again(admin, content, year, message):
    refused = send_list(admin, content, year)
    assert message in text(refused)
    assert "choose the file again" in errors(refused)["file"]
    assert not TractList.objects.exists()


def test_the_form_suggests_a_category_from_the_tract(admin, staff):
    url = f"{LEDGER}suggest/"
    assert "No tract list" in text(staff.get(url, {"census_tract": "6057000100"}))
    send_list(admin)
    assert "Low-income community, from the 2022 tract list" in text(staff.get(url, {"census_tract": "6057000100"}))
    assert "the suggestion is none" in text(staff.get(url, {"census_tract": "06057000300"}))


def test_shares_follow_the_tract_unless_staff_override_it(admin, owner, staff, project):
    Round.objects.update(priority_target=70)
    put(
        owner,
        project,
        voucher("By tract", amount=Decimal(5000)),
        voucher("Overridden down", priority="none", amount=Decimal(1000)),
        voucher("Overridden up", census_tract="", priority="low-income-household", amount=Decimal(3000)),
        voucher("Unlisted", census_tract="06057000300", amount=Decimal(1000)),
    )
    assert (
        "30.0% of voucher funds went to priority populations. The round's target is 70.0%. Below target"
        in with_tabs(staff, project.get_absolute_url())
    )
    send_list(admin)
    page = with_tabs(staff, project.get_absolute_url())
    for expected in (
        "All priority populations 2 50.0% $8,000 80.0%",
        "Low-income community 1 25.0% $5,000 50.0%",
        "Target met",
    ):
        assert expected in page


def test_a_report_keeps_its_list_which_can_then_not_be_removed(admin, owner, reviewer, project):
    send_list(admin)
    used = TractList.objects.get()
    put(owner, project, voucher())
    approve(reviewer, submit_report(owner, project))
    newer = add_tract_list(admin, 2026, {"06057000900": "low-income-community"})
    for user in (reviewer, owner):
        assert "100.0% of voucher funds" in with_tabs(signed_in(user), project.get_absolute_url())
    report(owner, project)
    for tract_list in (used, newer):
        signed_in(admin).post(f"/tracts/{tract_list.pk}/remove/")
    assert list(TractList.objects.all()) == [used]
    with pytest.raises(DatabaseError, match="frozen"):
        run("UPDATE projects_prioritytract SET category = 'none'")


def test_progress_is_cumulative_by_month_or_by_quarter_when_long(owner, staff, project):
    put(owner, project, voucher("A"), voucher("B"), voucher("C", installed_on=date(2024, 5, 31)))
    page = with_tabs(staff, project.get_absolute_url())
    assert "against the award of 58 and $300,000" in page
    assert "March 2024 2 · $5,000 May 2024 3 · $7,500" in page
    put(owner, project, *(voucher(f"M{n}", installed_on=date(2024 + n // 12, n % 12 + 1, 1)) for n in range(15)))
    assert "Quarter 1, 2024 5 · $12,500 Quarter 2, 2024 9 · $22,500" in with_tabs(staff, project.get_absolute_url())


def test_a_project_of_plain_counts_charts_its_reports(owner, reviewer, staff, project):
    for count, month in ((3, 4), (8, 9)):
        progress = report(
            owner, project, by_key={"fireplace/pellet": count}, funds=count * 100, as_of=date(2024, month, 1)
        )
        approve(reviewer, submit(owner, progress))
    assert "April 1, 2024 3 · $300 September 1, 2024 8 · $800" in with_tabs(staff, project.get_absolute_url())
