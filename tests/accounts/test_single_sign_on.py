import pytest
import requests
from django.test import Client

from quantifier.accounts.models import AuditEntry, User
from tests.accounts.support import LOGIN, code_from, turn_on_two_factor, with_password
from tests.support import send, text

START = "/accounts/oidc/sso/login/"


def sign_on(provider, client=None, start=START, **claims):
    client, provider.claims = client or Client(), {"sub": "1", "email_verified": True, **claims}
    onward = client.post(start).context["address"]
    return client.get(requests.get(onward, allow_redirects=False, timeout=30).headers["Location"], follow=True)


def test_it_is_off_unless_configured(client, db):
    assert "Sign in with" not in text(client.get(LOGIN))
    assert client.post(START).status_code == 404


def test_an_invited_person_signs_on_keeps_their_password_and_lands_where_they_were_going(provider, owner, client):
    assert "Sign in with County login" in text(client.get(LOGIN))
    response = sign_on(provider, start=f"{START}?next=/inventories/", email=owner.email.upper())
    assert (response.wsgi_request.user, response.request["PATH_INFO"]) == (owner, "/inventories/")
    assert AuditEntry.objects.filter(actor=owner, summary="Signed in by single sign-on").exists()
    assert with_password(owner).get("/projects/").status_code == 200


def test_a_stranger_gets_no_account(provider, owner):
    assert "Ask an admin for an invitation" in text(sign_on(provider, email="stranger@example.org"))
    assert list(User.objects.all()) == [owner]


def test_a_deactivated_person_stays_out(provider, owner):
    User.objects.update(is_active=False)
    assert not sign_on(provider, email=owner.email).wsgi_request.user.is_authenticated


def test_an_address_must_be_vouched_for_or_in_a_trusted_domain(provider, owner):
    assert "did not vouch" in text(sign_on(provider, email=owner.email, email_verified=False))
    User.objects.update(email="staff@trusted.example.org")
    assert sign_on(provider, email="staff@trusted.example.org", email_verified=None).wsgi_request.user == owner


def test_it_still_takes_the_second_factor(provider, reviewer, client):
    _, key = turn_on_two_factor(reviewer)
    asked = sign_on(provider, client, email=reviewer.email)
    assert not asked.wsgi_request.user.is_authenticated
    assert send(client, asked.request["PATH_INFO"], code=code_from(key, 1)).wsgi_request.user == reviewer


@pytest.mark.parametrize("fault", [{"denies": True}, {"secret": "another"}, {"audience": "another site"}])
def test_a_failure_leads_back_to_the_password(provider, owner, fault, caplog):
    vars(provider).update(fault)
    response = sign_on(provider, email=owner.email)
    assert "Single sign-on did not work" in text(response)
    assert not response.wsgi_request.user.is_authenticated
    assert "Single sign-on failed" in caplog.text


def test_an_answer_that_this_browser_did_not_ask_for_is_refused(provider, owner, client):
    provider.claims = {"sub": "1", "email": owner.email, "email_verified": True}
    onward = Client().post(START).context["address"]
    answer = requests.get(onward, allow_redirects=False, timeout=30).headers["Location"]
    assert not client.get(answer, follow=True).wsgi_request.user.is_authenticated


@pytest.mark.parametrize("unusual", [{"userinfo": {"sub": "1"}}, {"lacks": "userinfo"}])
def test_the_id_token_speaks_where_userinfo_does_not(provider, owner, unusual):
    vars(provider).update(unusual)
    assert sign_on(provider, email=owner.email).wsgi_request.user == owner
    assert "did not vouch" in text(sign_on(provider, email=owner.email, email_verified=False))


def test_userinfo_must_be_of_the_same_person_and_vouch_for_its_own_address(provider, owner):
    provider.userinfo = {"sub": "2", "email": owner.email, "email_verified": True}
    assert "Single sign-on did not work" in text(sign_on(provider, email=owner.email))
    provider.userinfo = {"sub": "1", "email": owner.email}
    assert "did not vouch" in text(sign_on(provider, email="other@example.org"))


@pytest.mark.parametrize("fault", [{"discovery": ({}, 503)}, {"discovery": ([], 200)}, {"lacks": "token"}])
def test_a_provider_that_breaks_before_the_callback_leads_back_to_the_password(provider, owner, client, fault):
    onward = client.post(START).context["address"]
    answer = requests.get(onward, allow_redirects=False, timeout=30).headers["Location"]
    vars(provider).update(fault)
    assert "Single sign-on did not work" in text(client.get(answer, follow=True))
