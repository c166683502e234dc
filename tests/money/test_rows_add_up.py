"""Each row of money adds up from left to right, by the signs in its headings."""

import re
from decimal import Decimal

import pytest

from projects.estimates.workflow import make_move
from projects.models import Action
from tests.ledger.support import issued, put, voucher
from tests.money.support import allocate, page_of, transfer
from tests.support import apply_for, approve, make_user, report, signed_in, submit

MINUS = "\N{MINUS SIGN}"
ONE = {"by_key": {"fireplace/pellet": 1}, "other": 0}


def cells(row):
    return [re.sub("<[^>]*>", " ", cell).strip() for cell in re.findall(r"(?s)<t[hd]\b[^>]*>(.*?)</t[hd]>", row)]


def dollars(cell):
    found = re.match(rf"([-{MINUS}]?)\$([\d,.]+)", cell)
    return Decimal(found[2].replace(",", "")) * (-1 if found[1] else 1)


def sums_on(page):
    """For each row of each table that ends in "=": its name, that heading, what its terms come to, and its answer."""
    for table in re.findall(r"(?s)<table.*?</table>", page.content.decode()):
        headings, *rows = map(cells, re.findall(r"(?s)<tr.*?</tr>", table))
        if headings[-1].startswith("="):
            signs = [-1 if heading.startswith(MINUS) else 1 for heading in headings[1:-1]]
            for name, *terms, answer in rows:
                total = sum(sign * dollars(term) for sign, term in zip(signs, terms, strict=True))
                yield name, headings[-1], total, dollars(answer)


@pytest.fixture
def busy_round(owner, reviewer, admin, open_round):
    """One project with vouchers, and one that was reduced and closed out."""
    allocate(admin, open_round, 900_000, NSI=400_000, LAK=140_000, BUT=90_000)
    transfer(reviewer, open_round, "NSI", "LAK", 5000)
    first = approve(reviewer, submit(owner, apply_for(owner, open_round))).project
    put(owner, first, voucher("A"), issued("B", 4000))
    lake = make_user("lake", "staff", "LAK")
    award = approve(reviewer, submit(lake, apply_for(lake, open_round, funds=140_000, **ONE)))
    make_move(reviewer, Action.REDUCE, award, comment="Less.", amount=Decimal(136_000))
    approve(reviewer, submit(lake, report(lake, award.project, funds=100_000, is_final=True, **ONE)))
    return open_round


@pytest.mark.parametrize("url", ["round", "/statewide/money/"])
def test_a_reviewers_tables(reviewer, busy_round, url):
    sums = list(sums_on(signed_in(reviewer).get(page_of(busy_round) if url == "round" else url)))
    assert [row for row in sums if row[2] != row[3]] == []
    lake = {heading: answer for name, heading, _, answer in sums if name.startswith("Lake")}
    assert lake == {"= Not awarded": 140_000 + 5000 - 136_000 - 4000, "= Not yet spent": 0}


def test_a_ledgers_row_on_the_rounds_page(reviewer, busy_round):
    sums = [row[2:] for row in sums_on(signed_in(reviewer).get(page_of(busy_round))) if row[1] == "= Available"]
    assert sums == [(300_000 - 2500 - 4000, 293_500)]


def test_a_districts_home(owner, busy_round):
    sums = [row[1:] for row in sums_on(signed_in(owner).get("/"))]
    assert sums == [("= Not awarded", 95_000, 95_000), ("= Not yet spent", 300_000, 300_000)]
