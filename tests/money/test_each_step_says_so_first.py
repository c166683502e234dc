"""What an approval does to the round's money and to open vouchers, on the district's page and on the reviewer's."""

from datetime import date
from decimal import Decimal

import pytest

from projects.estimates.workflow import make_move
from projects.models import Action, Estimate, Project, Round
from projects.state import ProjectState
from quantifier.errors import RefusedError
from tests.ledger.support import LEDGER, issued, put, submit_explained, submit_report, to_act, voucher
from tests.support import amend, approve, fields, make_user, move, report, send, signed_in, submit, text

ONE = {"by_key": {"fireplace/pellet": 1}}


@pytest.fixture
def project(award):
    Round.objects.update(opens_on=date(2024, 1, 1))
    return Project.objects.get()


def rule(reviewer, action, amount=None):
    return make_move(
        reviewer, action, ProjectState.of(Project.objects.get()).award, comment="Why.", amount=amount
    ).estimate


def both_pages(owner, reviewer, draft):
    """The district's before it submits, and the reviewer's after."""
    checked = text(signed_in(owner).get(draft.url("check")))
    submit_explained(owner, draft) if draft.is_report else submit(owner, draft)
    return checked, text(signed_in(reviewer).get(draft.get_absolute_url()))


def test_a_final_report_needs_issued_vouchers_settled_first(owner, reviewer, project):
    put(owner, project, voucher(), issued("A", 5000), issued("B"))
    final, staff = report(owner, project, is_final=True), signed_in(owner)
    page = staff.get(final.url("check"))
    assert ("2 issued vouchers still hold $7,500" in text(page), "certify" in page.content.decode()) == (True, False)
    with pytest.raises(RefusedError, match="settled first"):
        submit(owner, final)
    send(staff, to_act(project, "expire", "A", "B"))
    for page in both_pages(owner, reviewer, final):
        assert "closes the project out, and $297,500 goes back to the round unspent. No issued voucher is open" in page


@pytest.mark.parametrize(
    ("meanwhile", "obstacle"),
    [(issued("Late"), r"1 issued voucher still holds \$2,500"), (voucher("Late"), r"\$2,500 more in installed")],
)
def test_nor_is_it_approved_over_a_voucher_that_came_while_it_was_in_review(
    owner, reviewer, project, meanwhile, obstacle
):
    put(owner, project, voucher())
    final = submit_explained(owner, report(owner, project, is_final=True))
    put(owner, project, meanwhile)
    assert "This cannot be approved yet" in text(signed_in(reviewer).get(final.get_absolute_url()))
    assert "cannot be approved yet" not in text(
        signed_in(make_user("auditor", "auditor")).get(final.get_absolute_url())
    )
    with pytest.raises(RefusedError, match=obstacle):
        approve(reviewer, final)


def test_an_amendment_and_an_offer_leave_issued_vouchers_their_money(owner, reviewer, project):
    put(owner, project, voucher(), issued("A", 7500))
    for funds, admin_costs, obstacle in ((9999, None, r"or committed \$10,000"), (10_000, 1, r"leaves them \$9,999")):
        with pytest.raises(RefusedError, match=obstacle):
            submit(owner, amend(owner, project, funds=funds, admin_costs=admin_costs))
    draft = amend(owner, project, funds=12_000, admin_costs=None)
    for page in both_pages(owner, reviewer, draft):
        assert "$288,000 goes back to Northern Sierra" in page
        assert "1 issued voucher keeps $7,500. That leaves $2,000 available." in page
    with pytest.raises(RefusedError, match=r"or committed \$10,000"):
        make_move(reviewer, Action.OFFER, draft, comment="Less.", amount=Decimal(9000))
    put(owner, project, issued("B", 2001))
    with pytest.raises(RefusedError, match=r"or committed \$12,001"):
        approve(reviewer, draft)


def test_a_report_on_a_closed_project_says_what_it_takes_back(owner, reviewer, project):
    approve(reviewer, submit(owner, report(owner, project, funds=100_000, **ONE)))
    rule(reviewer, Action.CLOSE)
    for page in both_pages(owner, reviewer, report(owner, project, funds=130_000, **ONE)):
        assert "gets back $30,000 that it had returned to Test round" in page


def test_so_do_a_correction_that_is_no_longer_final_and_taking_back_the_final_one(owner, reviewer, project):
    final = approve(reviewer, submit(owner, report(owner, project, funds=100_000, is_final=True, **ONE)))
    said = "no longer closed out, and gets back $200,000 that it had returned"
    assert said in text(signed_in(reviewer).get(final.url("take-back")))
    correction = report(owner, project, funds=100_000, is_final=False, reason="More to come.", **ONE)
    assert all(said in page for page in both_pages(owner, reviewer, correction))


def test_an_offer_binds_every_later_version(owner, reviewer, draft):
    staff = signed_in(owner)
    make_move(reviewer, Action.OFFER, submit(owner, draft), comment="Less.", amount=Decimal(200_000))
    move(reviewer, Action.REQUEST_CHANGES, submit(owner, amend(owner, draft.project, funds=200_000)), "A typo.")
    again = amend(owner, draft.project, funds=300_000)
    assert "This is $100,000 over the $200,000 offered" in text(staff.get(again.url("check"), follow=True))
    approve(reviewer, submit(owner, amend(owner, draft.project, funds=200_000)))
    assert submit(owner, amend(owner, draft.project, funds=300_000)).status == "submitted"


def test_an_amendment_drafted_before_a_reduction_says_so(owner, reviewer, project):
    draft, staff = amend(owner, project), signed_in(owner)
    form = fields(staff.get(draft.url("check"))) | {"certify": "on"}
    rule(reviewer, Action.REDUCE, Decimal(250_000))
    assert "changed after you opened the page" in text(staff.post(draft.url("check"), form))
    said = "drafted when the award was $300,000. CAPCOA has since reduced it to $250,000."
    assert said in text(staff.get(draft.url("edit")))
    for page in both_pages(owner, reviewer, draft):
        assert (said in page, "takes $50,000 more" in page) == (True, True)


def test_an_issued_voucher_of_a_project_that_is_closed_out_is_still_followed_up(owner, reviewer, project):
    put(owner, project, voucher())
    approve(reviewer, submit_explained(owner, report(owner, project, is_final=True)))
    put(owner, project, issued("Late", days_left=-1), beyond_free=Decimal(2500))
    assert "Expire or extend 1 voucher" in text(signed_in(owner).get("/"))


def test_the_ledgers_own_report_is_unhindered_by_issued_vouchers(owner, reviewer, project):
    put(owner, project, voucher(), issued("A"))
    assert approve(reviewer, submit_report(owner, project)).status == Estimate.Status.APPROVED
    assert "Committed $2,500" in text(signed_in(owner).get(LEDGER))


def test_the_ledgers_tiles_add_up_once_it_is_closed_out(owner, reviewer, project):
    approve(reviewer, submit(owner, amend(owner, project, admin_costs=Decimal(20_000))))
    put(owner, project, voucher())
    approve(reviewer, submit_explained(owner, report(owner, project, is_final=True, admin_costs=Decimal(1000))))
    page = text(signed_in(owner).get(LEDGER)).replace("\N{MINUS SIGN}", "-")
    assert "Awarded $300,000 - Administration, reported $1,000 - Voucher spending $2,500" in page
    assert "- Returned $296,500 = Available $0" in page
