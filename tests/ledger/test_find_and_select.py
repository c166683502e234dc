import re
from html import unescape

import pytest
from django.core.cache import cache

from tests.ledger.support import LEDGER, confirm, last_step, put, stages, to_do, voucher
from tests.support import fields, send, signed_in, text

HOUSEHOLDS = """id,applied,name,address,phone
A,3/1/2024,Zoë Madeup,1 Cañada Rd,(530) 555-0101
B,3/1/2024,Ángel O\u2019Madeup-Peña,2 Oak St,530.555.0102
C,3/1/2024,bo Madeup,3 Oak St,
D,3/1/2024,Ana Madeup,4 Elm St,
"""


@pytest.fixture
def households(staff):
    send(staff, f"{LEDGER}households/", step="on")
    confirm(staff, last_step(staff, HOUSEHOLDS))


def listed(page):
    return [row.voucher_id for row, _ in page.context["rows"]]


def test_a_household_is_found_however_it_is_typed(households, staff):
    expected = {
        "zoe": ["A"],
        "Madeup, Zoe": ["A"],
        "o'madeup angel": ["B"],
        "omadeup": ["B"],
        "Pena-O'Madeup": ["B"],
        "canada": ["A"],
        "oak madeup": ["B", "C"],
        "5305550101": ["A"],
        "(530) 555-0102": ["B"],
        "anamadeup": ["D"],
        "zoe oak": [],
        "%": [],
    }
    assert {typed: sorted(listed(staff.get(LEDGER, {"search": typed}))) for typed in expected} == expected


def test_names_sort_whatever_their_accents_and_case(households, staff):
    assert listed(staff.get(LEDGER, {"sort": "household"})) == ["D", "B", "C", "A"]


def test_what_is_searched_for_reaches_no_address(households, staff, teammate):
    assert 'role="search" method="post"' in staff.get(LEDGER).content.decode()
    posted = staff.post(LEDGER, {"search": "Madeup Zoe", "stage": "waiting"}, follow=True)
    ((address, _),) = posted.redirect_chain
    for page in (posted, staff.get(LEDGER, {"search": "Madeup Zoe"})):
        assert (listed(page), fields(page)["search"]) == (["A"], "Madeup Zoe")
        html = page.content.decode()
        addresses = [address, *re.findall('href="([^"]*)"', html), *re.findall('type="hidden"[^>]*', html)]
        assert [each for each in addresses if "Zoe" in each] == []
    export = unescape(re.search(r'href="([^"]*vouchers\.csv[^"]*)"', posted.content.decode())[1])
    assert staff.get(export).content.count(b"Madeup") == 1
    assert listed(signed_in(teammate).get(address)) == []


def test_a_search_that_is_no_longer_kept_finds_nothing_and_selects_nothing(households, staff):
    address = staff.post(LEDGER, {"search": "Zoe"})["Location"].removesuffix("#vouchers")
    cache.clear()
    assert "That search is no longer kept" in text(staff.get(address))
    acted = staff.get(f"{LEDGER}act/?{address.partition('?')[2]}&all=on&move=cancel", follow=True)
    assert "Select at least one voucher" in text(acted)


def test_a_selection_is_kept_and_counted_from_page_to_page(owner, staff, project):
    put(owner, project, *(voucher(f"V-{number:02d}") for number in range(29)))
    rows = dict(project.vouchers.values_list("voucher_id", "pk"))
    second = staff.get(LEDGER, {"page": 2, "voucher": [rows["V-28"], rows["V-27"]]})
    assert "With selected ( 2" in text(second)
    carried = fields(second)["voucher"]
    send(staff, f"{LEDGER}act/?move=pay&voucher={carried}&voucher={rows['V-00']}")
    assert sorted(name for name, stage in stages(project).items() if stage == "paid") == ["V-00", "V-27", "V-28"]


def test_all_less_one_is_all_less_one(owner, staff, project):
    put(owner, project, *(voucher(f"V-{number:02d}") for number in range(29)))
    first = staff.get(LEDGER, {"all": "on"})
    left_out, *others = (row.pk for row, _ in first.context["rows"])
    second = staff.get(LEDGER, {"page": 2, "all": "on", "shown": fields(first)["shown"], "voucher": others})
    assert ("With selected ( 28" in text(second), fields(second)["except"]) == (True, str(left_out))
    assert "Marked 28 vouchers paid" in text(send(staff, f"{LEDGER}act/?move=pay&all=on&except={left_out}"))
    assert stages(project)["V-28"] == "installed"


@pytest.mark.parametrize(
    ("one", "other", "is_same"),
    [
        ("12 Cañada Rd", "12 Canada Road", True),
        ("12 First St", "12 1st Street", True),
        ("12 Mt Hough Rd, Mount Shasta", "12 Mount Hough Road, Mt. Shasta", True),
        ("4100 Highway 70, Quincy", "4100 Hwy 70 Quincy", True),
        ("Highway 70, Quincy", "Hwy 70 Quincy", True),
        ("4100 State Route 70", "4100 CA-70, Quincy, CA 95971", True),
        ("7 County Road 12", "7 Co. Rd. #12, Alturas", True),
        ("7 CR 12", "7 County Rd 12", True),
        ("12 Broadway, Quincy", "12 Broadway Quincy", True),
        ("12 O'Neil Creek Rd", "12 ONeil Crk Rd", True),
        ("7 Pine Rd, Lot 3", "Lot #3, 7 Pine Road", True),
        ("P.O. Box 12, Quincy", "PO Box 12 Quincy", True),
        ("7 County Rd 12", "7 County Rd 99", False),
        ("7 County Rd 12, Alturas, CA 96101", "7 County Rd 99, Alturas, CA 96101", False),
        ("7 County Rd A23", "7 County Rd A15", False),
        ("Hwy 70 mile 12, Quincy", "Hwy 70 mile 14, Quincy", False),
        ("7 Avenue B", "7 Avenue C", False),
        ("4100 Hwy 70, Quincy", "4100 Hwy 89, Quincy", False),
        ("7 Pine Rd Lot 3", "7 Pine Rd Lot 9", False),
        ("7 Pine Rd, Lot 3, Quincy", "7 Pine Rd, Lot 9, Quincy", False),
        ("7 Pine Rd, Cabin 3", "7 Pine Rd, Cabin 9", False),
        ("HC 1 Box 7", "HC 1 Box 9", False),
        ("7 Main St, Nevada City", "7 Main St, Sierra City", False),
        ("7 Lake Dr North", "7 Lake Dr South", False),
        ("Pine Rd", "Pine Rd", False),
    ],
)
def test_one_home_or_two(staff, project, one, other, is_same):
    send(staff, f"{LEDGER}households/", step="on")
    confirm(staff, last_step(staff, f'id,applied,address\nA,3/1/2024,"{one}"\nB,3/1/2024,"{other}"\n'))
    assert ("Second voucher at one address 2" in to_do(staff)) == is_same
