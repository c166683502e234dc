import re

import pytest

from tests.ledger.support import LEDGER, put, voucher
from tests.support import apply_for, send, signed_in, submit, text


def tabs(page):
    row = page.content.decode().partition('<nav class="tabs"')[2].partition("</nav>")[0]
    return re.findall(">([^<>]+)</a>", row)


@pytest.mark.parametrize(
    "tab", ["", "results/", "progress/", "co-benefits/", "calculation/", "vouchers/", "discussion/"]
)
def test_every_page_of_a_project_has_the_same_five_tabs(owner, award, tab):
    found = tabs(signed_in(owner).get(f"/projects/NSI-001/{tab}"))
    assert found == ["Overview", "Vouchers", "Results", "Details and history", "Comments and files"]


def test_the_dashboard_has_five_tabs(reviewer, award):
    assert len(tabs(signed_in(reviewer).get("/statewide/"))) == 5


def test_home_lists_a_project_once_under_what_to_do(owner, award):
    put(owner, award.project, voucher())
    projects = text(signed_in(owner).get("/")).partition("Active projects")[2]
    assert projects.count("Stove swap") == 1


def test_the_line_under_a_status_counts_what_its_filter_does(owner, award):
    put(owner, award.project, voucher("A"), voucher("B", stage="paid"), voucher("C", stage="paid"))
    shown = text(signed_in(owner).get(f"{LEDGER}?stage=installed"))
    assert ("Installed 1 Paid 2" in shown, "Matching: 1 voucher." in shown) == (True, True)


def test_after_a_decision_a_reviewer_is_offered_the_next(owner, reviewer, submitted):
    second = submit(owner, apply_for(owner, submitted.project.round, title="Second"))
    client = signed_in(reviewer)

    def approved(estimate):
        return text(send(client, estimate.get_absolute_url(), decision="approve"))

    assert "Review the next one: the application of NSI-002, Second." in approved(submitted)
    assert "Nothing else is waiting for your review." in approved(second)
