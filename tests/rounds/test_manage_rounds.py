from datetime import date
from functools import partial

import pytest

from projects.models import Round
from tests.support import at_once, errors, fields, send, signed_in, text

NEW = {"name": "FY 2025-26", "opens_on": "2025-07-01", "closes_on": "2025-09-30"}


def test_create_a_round(admin, factor_set):
    listing = send(signed_in(admin), "/rounds/new/", **NEW)
    created = Round.objects.get()
    assert (created.opens_on, created.closes_on, created.factor_set) == (
        date(2025, 7, 1),
        date(2025, 9, 30),
        factor_set,
    )
    assert "July 1, 2025 September 30, 2025" in text(listing)


@pytest.mark.parametrize(
    ("name", "typed"),
    [("closes_on", "2025-06-30"), ("opens_on", "2025-02-30"), ("opens_on", "0025-07-01"), ("name", "Test round")],
)
def test_a_faulty_round_is_refused_with_its_input(admin, open_round, name, typed):
    response = send(signed_in(admin), "/rounds/new/", **NEW | {name: typed})
    assert list(errors(response)) == [name]
    assert (NEW | {name: typed}).items() <= fields(response).items()
    assert Round.objects.count() == 1


def test_a_stale_edit_is_refused_until_it_is_sent_again(admin, open_round):
    client, url = signed_in(admin), f"/rounds/{open_round.pk}/"
    stale = fields(client.get(url)) | {"guidance": "Mine"}
    send(client, url, guidance="Theirs")
    refused = client.post(url, stale)
    assert "Someone else changed this" in text(refused)
    assert (Round.objects.get().guidance, fields(refused)["guidance"]) == ("Theirs", "Mine")
    client.post(url, fields(refused))
    assert Round.objects.get().guidance == "Mine"


@pytest.mark.django_db(transaction=True)
def test_repeated_clicks_make_one_round(admin):
    form = fields(signed_in(admin).get("/rounds/new/")) | NEW
    responses = at_once(*(partial(signed_in(admin).post, "/rounds/new/", form) for _ in range(3)))
    assert sorted(response.status_code for response in responses) == [200, 200, 302]
    assert Round.objects.count() == 1
