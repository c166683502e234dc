"""A pellet stove in place of a fireplace is the same in each project, so both measures move together."""

from projects.models import Round
from tests.support import apply_for, approve, signed_in, submit, text

TEN = {"by_key": {"fireplace/pellet": 10}, "other": 0}


def page(user, estimate):
    return text(signed_in(user).get(estimate.get_absolute_url()))


def test_costs_far_from_the_rounds_are_named_with_what_was_compared(owner, outsider, reviewer, open_round):
    alone = submit(outsider, apply_for(outsider, open_round, funds=40_000, **TEN))
    assert "There is no other project" in page(reviewer, alone)
    for funds in (50_000, 66_000):
        submit(outsider, apply_for(outsider, open_round, funds=funds, **TEN))
    apply_for(outsider, open_round, funds=1, **TEN)  # a draft
    assert "costs are in line" in page(reviewer, alone)
    dear = submit(owner, apply_for(owner, open_round, funds=100_000, **TEN))
    said = page(reviewer, dear)
    assert (
        "$10,000 per change-out is 2.0 times the usual. Compared with a median of $5,000 in the round's 3 other "
        "projects, which run from $4,000 to $6,600."
    ) in said
    assert "per MTCO2e is 2.0 times the usual" in said
    assert "usual" not in page(owner, dear)
    assert approve(reviewer, dear).status == "approved"


def test_the_districts_earlier_projects_are_compared_too(owner, reviewer, open_round):
    approve(reviewer, submit(owner, apply_for(owner, open_round, funds=50_000, **TEN)))
    dates = {"opens_on": open_round.opens_on, "closes_on": open_round.closes_on}
    second = Round.objects.create(name="Next", factor_set=open_round.factor_set, **dates)
    said = page(reviewer, submit(owner, apply_for(owner, second, funds=5000, **TEN)))
    assert (
        "$500 per change-out is 90% below the usual. Compared with $5,000 in the district's one earlier project" in said
    )
