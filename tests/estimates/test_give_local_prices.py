from projects.models import Estimate
from tests.support import (
    CASE_CO_BENEFITS,
    CASE_FIGURES,
    approve,
    errors,
    fields,
    send,
    signed_in,
    submit,
    text,
    with_tabs,
)


def test_a_project_shows_co_benefits_apart_from_its_official_results(owner, award):
    official, modeled = with_tabs(signed_in(owner), "/projects/NSI-001/").split("Modeled, not official")
    assert all(figure in official for figure in CASE_FIGURES)
    assert all(figure in modeled and figure not in official for figure in CASE_CO_BENEFITS)


def test_local_prices_need_a_reason_which_the_reviewer_sees(owner, reviewer, draft):
    client = signed_in(owner)
    assert list(errors(send(client, draft.url("edit"), price_cord="$400", price_electricity="0.3"))) == [
        "prices_reason"
    ]
    send(client, draft.url("edit"), prices_reason="Our survey of dealers.")
    review = text(signed_in(reviewer).get(submit(owner, draft).get_absolute_url()))
    for expected in (
        *CASE_FIGURES,
        "cord wood $400 a cord; electricity $0.30 a kWh",
        "Our survey of dealers.",
        "$190,000",
    ):
        assert expected in review

    approve(reviewer, draft)
    assert "Our survey of dealers." in text(client.get("/projects/NSI-001/summary.pdf"))
    assert fields(client.post("/projects/NSI-001/report/", follow=True))["price_cord"] == "400"


def test_free_wood_is_a_price_and_a_negative_one_is_not(owner, draft):
    client = signed_in(owner)
    assert "cannot be negative" in errors(send(client, draft.url("edit"), price_cord="-1"))["price_cord"]
    send(client, draft.url("edit"), price_cord="0", prices_reason="Households cut their own.")
    assert Estimate.objects.get().local_prices == {"cord": 0}
    assert fields(client.get(draft.url("edit")))["price_cord"] == "0"
