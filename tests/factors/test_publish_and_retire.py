from datetime import timedelta
from functools import partial
from uuid import uuid4

import pytest
from django.db import DatabaseError, connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from factors import publishing
from factors.models import FactorEvent, FactorSetVersion
from projects.estimates import drafts
from projects.models import Round
from quantifier.errors import RefusedError
from tests.factors.support import PELLET_GHG, PELLET_NOX, copy, edit, publish, revise
from tests.methods.published import TYPES
from tests.programs.test_lawn_projects import PLANNED, fill
from tests.support import apply_for, approve, at_once, errors, fields, pdf_text, report, send, signed_in, submit, text


def url(draft, page="publish"):
    return f"/factors/drafts/{draft.pk}/{page}/"


def status(version):
    return FactorSetVersion.objects.get(pk=version.pk).status


@pytest.mark.parametrize(
    ("values", "warning"),
    [
        ({PELLET_NOX: 19}, "from -19 to 19. The sign changes"),
        ({PELLET_GHG: 820}, "ten times larger"),
        ({PELLET_GHG: "8.2"}, "ten times smaller"),
        ({PELLET_GHG: 0}, "becomes zero"),
        ({("grid", "ghg"): "0.0001"}, "do not give 6 of the change-out factors"),
        ({("grid", "emissions"): 60, ("grid", "consumption"): 280}, "Equation 1 changes the grid factor tenfold"),
    ],
)
def test_a_likely_slip_must_be_acknowledged(admin, factor_draft, values, warning):
    client = signed_in(admin)
    refused = send(client, url(edit(admin, factor_draft, values)), note="Why.")
    assert warning in text(refused)
    assert (list(errors(refused)), status(factor_draft)) == (["checked"], "draft")
    send(client, url(factor_draft), note="Why.", checked="on")
    assert status(factor_draft) == "published"


@pytest.mark.parametrize(
    ("values", "drop", "problem"),
    [
        ({}, (), "Nothing differs"),
        ({PELLET_GHG: None}, (), "“Fireplace to pellet stove” lacks Greenhouse gases"),
        ({("change_outs", "fireplace/propane", "nox_lb"): 1}, (), "lacks Greenhouse gases, PM2.5, Black carbon, ROG"),
        ({("constants", "tons_per_cord"): None}, (), "“Weight of a cord” lacks a value"),
        ({("grid", "emissions"): 1}, (), "both of Equation 1's totals"),
        ({("pellet_stoves", "hybrid", "life"): 1}, (), "more than one table"),
        ({}, TYPES, "no change-out types"),
    ],
)
def test_an_incomplete_set_is_refused(admin, factor_draft, values, drop, problem):
    edit(admin, factor_draft, values, drop)
    assert problem in text(signed_in(admin).get(url(factor_draft)))
    with pytest.raises(RefusedError, match="not ready"):
        publish(admin, factor_draft)


def test_the_preview_shows_each_open_project_and_no_draft_or_closed_one(
    admin, owner, reviewer, open_round, award, factor_draft
):
    apply_for(owner, open_round, title="Unsent")
    closed = approve(reviewer, submit(owner, apply_for(owner, open_round, title="Finished"))).project
    approve(reviewer, submit(owner, report(owner, closed, is_final=True)))
    edit(admin, factor_draft, {PELLET_NOX: -29}, drop=["fireplace/electric"])
    client = signed_in(admin)
    with CaptureQueriesContext(connection) as few:
        page = text(client.get(url(factor_draft)))
    queries = len(few)
    # 12 pellet stoves at 10 lb less, and the one electric stove's 92 lb.
    assert "-212 lb 5,143 to 4,931" in page
    assert "no longer eligible: Fireplace to electric stove" in page
    assert ("Unsent" in page, "Finished" in page) == (False, False)
    for _ in range(3):
        submit(owner, apply_for(owner, open_round))
    with CaptureQueriesContext(connection) as many:
        client.get(url(factor_draft))
    assert len(many) == queries


def test_publishing_takes_a_note_which_anyone_can_read_with_the_differences(client, admin, factor_draft):
    editor = signed_in(admin)
    edit(admin, factor_draft, {("prices", "cord"): 400})
    assert list(errors(send(editor, url(factor_draft)))) == ["note"]
    send(editor, url(factor_draft), note="Wood costs more.")
    page = text(client.get("/factors/woodsmoke-2021-22/"))
    for expected in ("version 2", "Wood costs more.", "Cord wood price A test memo (published) 350 400 +14.3%"):
        assert expected in page
    assert "Test admin" not in page
    with pytest.raises(DatabaseError, match="frozen"), transaction.atomic():
        FactorEvent.objects.all().delete()


@pytest.mark.parametrize("page", ["publish", "discard"])
def test_what_a_colleague_changed_since_is_not_published_or_discarded_unseen(admin, colleague, factor_draft, page):
    client = signed_in(admin)
    form = fields(client.get(url(edit(admin, factor_draft, {("prices", "cord"): 400}), page))) | {"note": "Mine."}
    edit(colleague, factor_draft, {("prices", "pellets"): 400})
    assert "changed after you opened" in text(client.post(url(factor_draft, page), form, follow=True))
    assert status(factor_draft) == "draft"


def test_a_draft_can_be_discarded_but_a_published_version_cannot(admin, factor_set, factor_draft):
    client = signed_in(admin)
    send(client, url(factor_draft, "discard"))
    assert "has been published" in text(send(client, url(factor_set, "discard")))
    assert list(FactorSetVersion.objects.filter(name=factor_set.name)) == [factor_set]


@pytest.mark.django_db(transaction=True)
def test_repeated_clicks_publish_once(admin, factor_draft):
    form = fields(signed_in(admin).get(url(edit(admin, factor_draft, {("prices", "cord"): 400})))) | {"note": "Once."}
    responses = at_once(*(partial(signed_in(admin).post, url(factor_draft), form) for _ in range(3)))
    assert [response.status_code for response in responses] == [302] * 3
    assert FactorEvent.objects.filter(summary="Published").count() == 1


def test_a_retired_version_stays_readable_and_in_use_but_cannot_be_chosen(client, admin, owner, factor_set, award):
    editor, retire = signed_in(admin), "/factors/woodsmoke-2021-22.v1/retire/"
    newer = revise(admin, factor_set, {PELLET_GHG: 90})
    assert "New projects in Test round take this version" in text(send(editor, retire, reason="Old."))
    Round.objects.update(closes_on=timezone.localdate() - timedelta(1))
    assert "Retired: Old." in text(send(editor, retire, reason="Old."))

    assert "Retired" in text(client.get("/factors/woodsmoke-2021-22.v1/"))
    assert submit(owner, report(owner, award.project)).factor_set == factor_set
    assert "FY 2021-22, version 1" not in text(editor.get("/rounds/new/"))
    reopened = send(editor, f"/rounds/{award.project.round_id}/", closes_on="2099-01-01")
    assert "retired" in errors(reopened)["factor_set"]
    assert fields(client.get("/calculators/woodsmoke/"))["factors"] == newer.reference


def test_a_methods_last_version_cannot_be_retired(admin, factor_set):
    publishing.retire(admin, FactorSetVersion.objects.named("woodsmoke-2018-19"), "Old.")
    with pytest.raises(RefusedError, match="only published version"):
        publishing.retire(admin, factor_set, "Old.")


@pytest.mark.real_pdf
def test_anyone_can_see_where_2285_lb_comes_from(client, factor_set):
    page = text(client.get("/factors/woodsmoke-2021-22.v1/model/uncertified/non-catalytic/"))
    printed = pdf_text(client.get("/factors/woodsmoke-2021-22.v1/model.pdf").content)
    for expected in (
        "4.312 tons",
        "40.7018 MMBtu",
        "3.42424 tons",
        "2,284.83 lb",
        "2,285 lb published, agrees",
        "no proof",
    ):
        assert expected in page
        assert expected in printed
    assert "3.745 lb per ton reconstructed" in page
    assert printed.count("published, agrees") == 70
    assert client.get("/factors/woodsmoke-2021-22.v1/model/fireplace/propane/").status_code == 404


def test_the_effect_on_open_projects_is_paged(admin, owner, award, monkeypatch):
    monkeypatch.setattr("factors.views.versions._IMPACTS_ON_A_PAGE", 1)
    submit(owner, apply_for(owner, award.project.round))
    url = f"/factors/drafts/{copy(admin, award.factor_set).pk}/publish/"
    pages = [text(signed_in(admin).get(url, {"page": page})) for page in (1, 2)]
    found = [[word in page for word in ("NSI-001", "More projects", "NSI-002")] for page in pages]
    assert found == [[True, True, False], [False, False, True]]


def test_the_preview_gives_cost_effectiveness(admin, owner, reviewer, open_round, lawn_round, factor_draft):
    submit(owner, apply_for(owner, open_round, by_key={"fireplace/pellet": 10}, funds=41_000))
    page = text(signed_in(admin).get(url(edit(admin, factor_draft, {PELLET_GHG: 100}))))
    assert ("Program dollars per MTCO2e" in page, "-$9 $50 to $41" in page) == (True, True)  # over 820, then 1,000

    submit(owner, fill(owner, drafts.start_project(owner, lawn_round, uuid4())[0], PLANNED))
    lawn = copy(admin, lawn_round.factor_set)
    (rate,) = (address for address, _ in lawn.load().cells() if "discount" in address.row)
    page = text(signed_in(admin).get(url(edit(admin, lawn, {rate: "0.05"}))))
    assert ("Cost per weighted ton" in page, "$33,074.42 to $" in page) == (True, True)


def test_the_preview_says_when_the_public_calculator_switches_and_so_it_does(admin, client, open_round, factor_draft):
    def opens_on():
        return client.get("/calculators/woodsmoke/").context["form"].factor_set.reference

    def preview_then_publish(draft):
        page = text(signed_in(admin).get(url(edit(admin, draft, {PELLET_GHG: 90}))))
        publish(admin, draft)
        return page

    new_set = copy(admin, open_round.factor_set, name="next-year", title="Next year")
    assert "It stays on Woodsmoke FY 2021-22, version 1. It switches" in preview_then_publish(new_set)
    assert opens_on() == "woodsmoke-2021-22.v1"
    assert "as soon as you publish" in preview_then_publish(factor_draft)
    assert opens_on() == "woodsmoke-2021-22.v2"
    Round.objects.create(name="Coming", factor_set=new_set, opens_on="2099-01-05", closes_on="2099-02-01")
    assert "when Coming opens, January 5, 2099" in text(signed_in(admin).get(url(copy(admin, new_set))))


def test_the_hearths_calculator_opens_on_the_version_published_last(admin, client, factor_set):
    hearths = FactorSetVersion.objects.named("hearths")
    begun_first, begun_last = (copy(admin, hearths, name=name) for name in ("one", "two"))
    for draft in (begun_last, begun_first):
        assert "as soon as you publish" in text(signed_in(admin).get(url(draft)))
        publish(admin, draft)
        assert client.get("/calculators/hearths/").context["form"].factor_set.name == draft.name
