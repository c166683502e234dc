from datetime import timedelta
from decimal import Decimal
from unittest.mock import patch
from uuid import uuid4

import pytest
from django.utils import timezone

from projects.estimates import drafts
from projects.estimates.workflow import make_move
from projects.ledger.funds import funds_of
from projects.models import Action, Estimate, Project, Round
from projects.money.budgets import RoundBudget
from projects.notices.reminders import remind
from projects.state import ProjectState
from quantifier.errors import RefusedError
from tests.api.support import api_client
from tests.ledger.support import issued, put, submit_report, voucher, waiting
from tests.money.support import allocate, transfer
from tests.programs import test_lawn_projects as lawn
from tests.support import (
    CASE_FIELDS,
    amend,
    apply_for,
    approve,
    errors,
    fields,
    move,
    report,
    send,
    signed_in,
    submit,
    text,
)

PROJECT = "/projects/NSI-001/"


def standing():
    return ProjectState.of(Project.objects.get())


def act(user, name, estimate=None, **form):
    return send(signed_in(user), (estimate or standing().award).url(name), **{"comment": "No word since May."} | form)


def awarded(user, **query):
    found = api_client(user).get("/api/v1/statewide", query).json()
    return found["awarded"]["program_funds"], found["awarded"]["change_outs"], found["returned"]


def later(days):
    return patch("django.utils.timezone.now", lambda now=timezone.now() + timedelta(days): now)  # noqa: B008


def offer(reviewer, estimate, amount, comment="The round is short."):
    return send(signed_in(reviewer), estimate.get_absolute_url(), decision="offer", amount=amount, comment=comment)


def test_the_district_adjusts_its_counts_and_accepts_an_offer_even_after_the_deadline(owner, reviewer, submitted):
    offer(reviewer, submitted, "$200,000")
    assert "The offer is $200,000." in owner.notices.get().body
    Round.objects.update(closes_on=timezone.localdate() - timedelta(1))
    client = signed_in(owner)
    assert "CAPCOA offers $200,000 of the $300,000 asked for" in text(client.get(PROJECT))
    page = client.post(f"{PROJECT}amend/", follow=True)
    edit = page.request["PATH_INFO"]
    assert fields(page)["program_funds"] == "200,000"
    assert errors(send(client, edit, program_funds="200,001")) == {
        "program_funds": "This is $1 over the $200,000 offered."
    }
    check = send(client, edit, program_funds="200000", **dict.fromkeys(CASE_FIELDS, "2"))
    send(client, check.request["PATH_INFO"], certify="on")
    accepted = standing().application
    assert "This accepts CAPCOA's offer of $200,000" in text(signed_in(reviewer).get(accepted.get_absolute_url()))
    approve(reviewer, accepted)
    assert (str(accepted), awarded(reviewer)) == ("Application", (200_000, 2 * len(CASE_FIELDS), 0))
    assert Estimate.objects.values_list("status", "program_funds").first() == ("offered", 300_000)


@pytest.mark.parametrize(
    ("amount", "comment", "said"),
    [
        ("", "Why.", "Enter the amount that you offer"),
        ("0", "Why.", "Offer more than $0"),
        ("300000", "Why.", "less than the $300,000 that was asked"),
        ("250001", "Why.", "has only $250,000 of its allocation"),
        ("1000", "", "Tell the district why you offer less"),
    ],
)
def test_a_bad_offer_is_refused(admin, reviewer, submitted, amount, comment, said):
    allocate(admin, submitted.project.round, 250_000, NSI=250_000)
    assert said in text(offer(reviewer, submitted, amount, comment))
    assert standing().status == "submitted"


def test_an_offer_can_be_declined(owner, reviewer, submitted):
    offer(reviewer, submitted, "5")
    assert (move(owner, Action.WITHDRAW, submitted).status, standing().status) == ("withdrawn", "withdrawn")


def test_an_approval_that_is_taken_back_keeps_its_pdf_and_its_past(owner, reviewer, award):
    client, today = signed_in(owner), timezone.localdate()
    printed = client.get(award.url("estimate-pdf")).content
    with later(2):
        assert "Give your reason" in text(act(reviewer, "take-back", comment=""))
        act(reviewer, "take-back")
        client = signed_in(owner)
        assert [awarded(reviewer, as_of=today + timedelta(days))[0] for days in (-1, 0, 1, 2)] == [
            0,
            300_000,
            300_000,
            0,
        ]
        assert awarded(reviewer) == (0, 0, 0)
        assert "Benefits as awarded" in text(client.get(f"{PROJECT}?as_of={today}"))
        assert "This no longer counts" in text(client.get(award.get_absolute_url()))
        assert "No word since May." in owner.notices.first().body
        assert "NOT APPROVED" not in text(client.get(award.url("estimate-pdf")))
        approve(reviewer, submit(owner, amend(owner, award.project, funds=250_000)))
        assert (awarded(reviewer)[0], awarded(reviewer, as_of=today)[0]) == (250_000, 300_000)
        assert client.get(award.url("estimate-pdf")).content == printed


def test_earlier_quarters_of_the_progress_chart_stay_as_they_were(owner, reviewer, award):
    from projects.statewide.figures import statewide
    from projects.statewide.selection import Selection

    done = approve(reviewer, submit(owner, report(owner, award.project, by_key={"fireplace/pellet": 7}, funds=9)))
    with later(100):
        move(reviewer, Action.TAKE_BACK, done, "In error.")
        points = [each.implemented for each in statewide(Selection()).progress]
    assert (points[:2], points[-1]) == ([0, 7], 0)


def test_what_rests_on_an_approval_keeps_it(owner, reviewer, award):
    def refusal(estimate):
        with pytest.raises(RefusedError) as refused:
            move(reviewer, Action.TAKE_BACK, estimate, "In error.")
        return str(refused.value)

    put(owner, award.project, waiting("V-1"))
    assert refusal(award) == "The district's vouchers rest on it."
    amendment = submit(owner, amend(owner, award.project, funds=400_000))
    assert refusal(award) == "Amendment 1 is in review, and rests on it."
    approve(reviewer, amendment)
    assert refusal(award) == "Amendment 1 came after it, and rests on it."
    put(owner, award.project, issued("V-1", amount=300_001))
    assert "has spent or committed $300,001" in refusal(amendment)
    put(owner, award.project, issued("V-1", amount=300_000))
    move(reviewer, Action.TAKE_BACK, amendment, "In error.")
    assert standing().award == award


def test_drafts_outlive_the_approval_and_wait_for_another(owner, reviewer, award):
    amendment, draft = amend(owner, award.project), report(owner, award.project, funds=5)
    act(reviewer, "take-back")
    client = signed_in(owner)
    assert all(
        client.get(url).status_code == 200 for url in ("/", PROJECT, draft.url("edit"), draft.url("estimate-pdf"))
    )
    assert "can report only after" in text(client.get(draft.url("check")))
    assert str(approve(reviewer, submit(owner, amendment))) == "Application"
    assert str(submit(owner, draft)) == "Report 1"


@pytest.fixture
def under_way(admin, owner, award):
    """Of $300,000: $2,500 is spent and $7,500 promised."""
    Round.objects.update(opens_on="2024-01-01", report_every_months=1)
    allocate(admin, award.project.round, 400_000, NSI=350_000)
    put(owner, award.project, voucher(), issued("V-2", amount=7500), waiting("V-3"))
    return Project.objects.get()


def books():
    found = RoundBudget.of(Round.objects.get())
    return found.unallocated, found.positions["NSI"].left


def test_a_reduction_returns_money_to_the_round_and_not_to_the_district(owner, reviewer, award, under_way):
    assert "has spent or committed $10,000" in text(act(reviewer, "reduce", amount="9,999.99"))
    assert "Enter less than the award" in text(act(reviewer, "reduce", amount="300000"))
    assert "$150,000 went back to the round" in text(act(reviewer, "reduce", amount="150,000"))
    assert (books(), awarded(reviewer)) == ((200_000, 50_000), (150_000, 29, 150_000))
    assert (funds_of([standing()])[0].free, Estimate.objects.get(pk=award.pk).program_funds) == (140_000, 300_000)
    assert owner.notices.first().subject == "NSI-001: the project is reduced"
    amendment = approve(reviewer, submit(owner, amend(owner, under_way, funds=160_000)))
    assert (str(amendment), books()) == ("Amendment 1", (200_000, 40_000))


def test_a_draft_from_before_a_reduction_counts_once_it_is_approved(owner, reviewer, under_way):
    draft = amend(owner, under_way, funds=120_000)
    act(reviewer, "reduce", amount="100000")
    approve(reviewer, submit(owner, draft))
    assert (standing().award, awarded(reviewer)[0], books()) == (draft, 120_000, (250_000, 30_000))


def test_a_closed_project_keeps_what_it_promised_and_can_report_it(owner, reviewer, under_way):
    assert "Close it instead" in text(signed_in(reviewer).get(standing().award.url("cancel")))
    act(reviewer, "close")
    assert (standing().status, books(), awarded(reviewer)) == ("closed", (340_000, 50_000), (300_000, 58, 290_000))
    assert funds_of([standing()])[0].free == 0
    with later(60):
        remind()
    assert not owner.notices.filter(key__startswith="reminder")
    with pytest.raises(RefusedError, match="can no longer be amended"):
        amend(owner, under_way)
    put(owner, under_way, voucher("V-2", amount=Decimal(7000)))
    approve(reviewer, submit_report(owner, under_way))
    assert books() == (340_000, 50_000)
    assert "$500 went back" in text(act(reviewer, "close"))


def test_a_cancelled_project_leaves_the_results_from_that_day(admin, owner, reviewer, award):
    allocate(admin, award.project.round, 400_000, NSI=350_000)
    today = timezone.localdate()
    with later(1):
        act(reviewer, "cancel")
        assert (books(), awarded(reviewer), awarded(reviewer, as_of=today)) == (
            (350_000, 50_000),
            (0, 0, 300_000),
            (300_000, 58, 0),
        )
        client = signed_in(owner)
        assert "CAPCOA canceled this project" in text(client.get(PROJECT))
        for url in (
            "/",
            f"{PROJECT}vouchers/",
            f"{PROJECT}summary.pdf",
            f"{PROJECT}summary.xlsx",
            f"{PROJECT}estimates/2/",
        ):
            assert client.get(url).status_code == 200
        assert "has canceled" in text(client.post(f"{PROJECT}report/", follow=True))


def test_a_ruling_can_be_taken_back_while_the_round_still_has_the_money(admin, reviewer, award):
    allocate(admin, award.project.round, 300_000, NSI=300_000)
    act(reviewer, "cancel")
    allocate(admin, award.project.round, 300_000, BUT=1)
    assert "has only $299,999 unallocated" in text(signed_in(reviewer).get(standing().award.url("take-back")))
    allocate(admin, award.project.round, 300_000, BUT=0)
    act(reviewer, "take-back")
    assert (standing().award, standing().open_work, books()) == (award, [], (0, 0))


def test_a_lower_amendment_is_not_taken_back_once_its_money_has_moved(admin, owner, reviewer, award):
    allocate(admin, award.project.round, 300_000, NSI=300_000)
    approve(reviewer, submit(owner, amend(owner, award.project, funds=200_000)))
    transfer(reviewer, award.project.round, "NSI", "BUT", 1)
    assert "need $100,000 more, but Northern Sierra AQMD has only $99,999" in text(
        signed_in(reviewer).get(standing().award.url("take-back"))
    )


def test_a_repeated_click_reduces_once_and_a_stale_page_is_refused(reviewer, award):
    for _ in range(2):
        make_move(reviewer, Action.REDUCE, award, comment="Silent.", amount=Decimal(100_000))
    assert "has moved on" in text(signed_in(reviewer).post(award.url("close"), {"comment": "Late."}))
    assert Estimate.objects.count() == 2


def test_a_reduced_lawn_projects_grants_add_up_to_its_award(owner, reviewer, lawn_round):
    draft = lawn.fill(owner, drafts.start_project(owner, lawn_round, uuid4())[0], lawn.PLANNED)
    first = approve(reviewer, submit(owner, draft))
    for amount in ("10000.01", "7"):
        act(reviewer, "reduce", amount=amount)
        now = standing().award
        assert (
            now.program_funds
            == sum(each.grant for each in now.program.entered(now)) + (now.admin_costs or 0)
            == Decimal(amount)
        )
        assert 0 < now.change_outs < first.change_outs


def test_names_count_decisions_and_not_returns(owner, reviewer, open_round):
    def twice(start):
        first = move(reviewer, Action.REQUEST_CHANGES, submit(owner, start()), "Check it.")
        second = approve(reviewer, submit(owner, amend(owner, first.project) if not first.is_report else start()))
        return str(first), str(second), second.revision

    assert twice(lambda: apply_for(owner, open_round)) == ("Application", "Application", 2)
    project = Project.objects.get()
    assert twice(lambda: amend(owner, project)) == ("Amendment 1", "Amendment 1", 4)
    assert twice(lambda: report(owner, project, funds=5)) == ("Report 1", "Report 1", 2)
    assert twice(lambda: report(owner, project, funds=6, is_final=True)) == ("Report 2 (final)", "Report 2 (final)", 4)
    for url in (PROJECT, f"{PROJECT}estimates/8/", f"{PROJECT}summary.pdf"):
        assert "revision" not in text(signed_in(reviewer).get(url)).lower()
