import pytest
from django.contrib.sessions.models import Session

from projects.models import Estimate
from tests.support import HTMX, PASSWORD, fields, send, signed_in, text

OWN_PAGE = {"Origin": "http://testserver"}


def test_a_form_sent_after_the_session_ended_comes_back_after_signing_in(reviewer, submitted):
    client, url = signed_in(reviewer, enforce_csrf_checks=True), submitted.get_absolute_url()
    form = fields(client.get(url)) | {"decision": "reject", "comment": "A long, careful comment."}
    Session.objects.all().delete()
    back = send(client, client.post(url, form).url, login=reviewer.email, password=PASSWORD)
    assert (fields(back)["decision"], fields(back)["comment"]) == ("reject", "A long, careful comment.")
    assert Estimate.objects.get().status == "submitted"
    assert fields(client.get(url))["comment"] == ""


def test_htmx_is_sent_to_a_full_page_sign_in(client, draft):
    url = draft.url("edit")
    response = client.post(url, {"title": "x"}, headers=HTMX | {"HX-Current-URL": f"http://testserver{url}"})
    assert (response["HX-Redirect"], response.content) == (f"/accounts/login/?next={url}", b"")


@pytest.mark.parametrize("sender", ["https://example.org/", "http://testserver//example.org/"])
def test_the_way_back_never_leaves_the_site(client, db, sender):
    assert client.post("/projects/new/", headers={"Referer": sender}).url == "/accounts/login/?next=/projects/new/"


def test_a_stale_csrf_token_returns_to_the_form_with_a_message_and_the_input(owner, draft):
    client, url = signed_in(owner, enforce_csrf_checks=True), draft.url("edit")
    back = send(client, url, headers=OWN_PAGE, title="Typed", csrfmiddlewaretoken="x" * 64)
    assert "That page had expired" in text(back)
    assert (fields(back)["title"], Estimate.objects.get().title) == ("Typed", "Stove swap")
    client.post(url, fields(back))
    assert Estimate.objects.get().title == "Typed"


def test_another_site_cannot_fill_in_our_forms(owner, draft):
    client, url = signed_in(owner, enforce_csrf_checks=True), draft.url("edit")
    assert client.post(url, {"title": "Planted"}, headers={"Origin": "https://example.org"}).status_code == 403
    assert fields(client.get(url))["title"] == "Stove swap"


def test_passwords_are_never_kept(client, db):
    client.post("/accounts/password/change/", {"oldpassword": PASSWORD})
    assert "kept_input" not in client.session
