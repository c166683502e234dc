import random
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from projects.models import FundsEntry, Round
from projects.money.budgets import RoundBudget
from quantifier.california import DISTRICTS
from quantifier.spreadsheets.tables.districts import in_columns, read_allocations
from tests.money.support import allocate, page_of
from tests.support import fields, send, signed_in, text


def test_any_district_and_amount_is_read_back_however_it_is_pasted():
    chance = random.Random(3)
    for _ in range(150):
        wanted = {
            code: Decimal(chance.randrange(10**8)) / chance.choice([1, 100])
            for code in chance.sample(list(DISTRICTS), chance.randint(1, 6))
        }
        between, written = chance.choice(["\t", ", ", ",", " ", "; ", ": "]), chance.choice(["{}", "${:,}", "{:,}"])
        names = {
            code: chance.choice([code, DISTRICTS[code].name, DISTRICTS[code].name.split(" County")[0].lower()])
            for code in wanted
        }
        lines = [f"District{between}Allocation"] * chance.randrange(2)
        lines += [names[code] + between + written.format(amount) for code, amount in wanted.items()]
        lines += [f"Total{between}{written.format(sum(wanted.values()))}"] * chance.randrange(2)
        assert read_allocations(in_columns("\n".join(lines)), []) == wanted, lines


@pytest.mark.parametrize(
    "given",
    [
        {"pasted": "Butte\t$50,000\nNorthern Sierra\t$120,000.50"},
        {"file": b'Contact,Air district,FY allocation\nSomeone,Butte,50000\n,NSI,"120,000.50"\n'},
    ],
)
def test_a_list_fills_in_the_boxes_and_is_saved_only_after_that(admin, open_round, given):
    client, url = signed_in(admin), page_of(open_round, "allocate/")
    given = {name: SimpleUploadedFile("a.csv", it) if name == "file" else it for name, it in given.items()}
    preview = send(client, url, TEH="1,000", **given)
    assert "Filled in 2 districts, with $170,000.50." in text(preview)
    assert not FundsEntry.objects.exists()
    client.post(url, fields(preview))
    books = RoundBudget.of(open_round)
    assert [books.budget, *(books.positions[code].assigned for code in ("BUT", "NSI", "TEH"))] == [
        171_000.5,
        50_000,
        120_000.5,
        1000,
    ]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("Kern\t5", "Row 2, column District: “Kern” is not an air district."),
        ("Tehama\tlots", "Row 2, column Allocation: “lots” is not"),
        ("Tehama\t-5", "Row 2, column Allocation"),
        ("BUT\t5", "Row 2, column District: Butte County AQMD is in an earlier row too."),
    ],
)
def test_a_bad_line_is_named_and_the_rest_of_the_form_is_kept(admin, open_round, line, said):
    page = send(signed_in(admin), page_of(open_round, "allocate/"), budget="9", pasted=f"Butte\t1\n{line}\nLake\t2")
    assert (said in text(page), fields(page)["budget"], fields(page)["BUT"]) == (True, "9", "")
    assert not FundsEntry.objects.exists()


def test_a_new_round_and_its_money_can_start_as_copies_of_the_last(admin, open_round):
    Round.objects.update(stove_cap=2500, guidance="Apply early.", fiscal_year="2025-26")
    allocate(admin, open_round, 900, NSI=400)
    client = signed_in(admin)
    assert [fields(client.get("/rounds/new/?copy"))[name] for name in ("name", "opens_on", "fiscal_year")] == [""] * 3
    page = send(client, "/rounds/new/?copy", name="Next", opens_on="2098-01-01", closes_on="2098-03-01", onward="")
    new = Round.objects.get(name="Next")
    assert (new.stove_cap, new.guidance, new.factor_set) == (2500, "Apply early.", open_round.factor_set)
    home = send(client, f"{page.request['PATH_INFO']}?copy&setup")
    assert "$400 of $900 is allocated." in text(home)
    assert "Nobody is invited from Northern Sierra AQMD. There is no reviewer to decide." in text(home)


def test_a_pasted_total_that_disagrees_gets_a_warning_and_not_a_green_notice(admin, open_round):
    url = reverse("allocate", args=[open_round.pk])
    for total, style in (("75,000", b"notice--success"), ("80,000", b"notice--warning")):
        page = send(signed_in(admin), url, pasted=f"Butte, $50,000\nLassen, $25,000\nTotal, ${total}")
        assert style in page.content
    assert "but its rows add up to $75,000" in text(page)
