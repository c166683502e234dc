import pytest
from django.core.management import call_command

from quantifier.accounts.models import AuditEntry
from tests.accounts.support import code_from, turn_on_two_factor, with_password
from tests.api.support import api_client
from tests.support import HTMX, send, signed_in, text

CODE, POLICY, SETTINGS = "/accounts/two-factor/code/", "/users/two-factor/", "/accounts/two-factor/"


def is_in(client):
    return client.get("/projects/").status_code == 200


@pytest.mark.django_db(transaction=True)
def test_once_it_is_on_a_password_is_not_enough_and_a_code_works_once(owner):
    elsewhere = signed_in(owner)
    here, key = turn_on_two_factor(owner)
    assert (is_in(here), is_in(elsewhere)) == (True, False)

    client, code = with_password(owner), code_from(key, 1)
    assert "That code is not right" in text(send(client, CODE, code=code_from(key, 9)))
    assert not is_in(client)
    send(client, CODE, code=code)
    assert is_in(client)

    overheard = with_password(owner)
    send(overheard, CODE, code=code)
    assert not is_in(overheard)


def test_a_recovery_code_works_once(owner):
    client, _ = turn_on_two_factor(owner)
    code = client.get("/accounts/two-factor/recovery/").context["unused_codes"][0]
    first, second = with_password(owner), with_password(owner)
    for each in (first, second):
        send(each, CODE, code=code)
    assert (is_in(first), is_in(second)) == (True, False)


def test_guessing_codes_is_held_off(owner):
    _, key = turn_on_two_factor(owner)
    client = with_password(owner)
    for _ in range(5):
        send(client, CODE, code=code_from(key, 9))
    assert "Too many failed attempts" in text(send(client, CODE, code=code_from(key, 1)))
    assert not is_in(client)


def test_a_reset_link_does_not_get_round_it(owner, admin, client):
    turn_on_two_factor(owner)
    link = signed_in(admin).post(f"/users/{owner.pk}/reset-link/").context["link"]
    form = client.get(link, follow=True).request["PATH_INFO"]
    assert "is changed" in text(send(client, form, password1="another long phrase", password2="another long phrase"))
    assert not is_in(client)


def test_an_admin_who_has_it_can_require_it_of_reviewers_and_admins(owner, reviewer, admin):
    assert "for yourself first" in text(signed_in(admin).post(POLICY, {"required": "yes"}, follow=True))
    at_work, program = signed_in(reviewer), api_client(reviewer)
    assert is_in(at_work)

    admins, _ = turn_on_two_factor(admin)
    admins.post(POLICY, {"required": "yes"})
    assert (is_in(admins), is_in(signed_in(owner))) == (True, True)
    assert at_work.get("/review/")["Location"] == at_work.get("/review/", headers=HTMX)["HX-Redirect"] == SETTINGS
    assert program.get("/api/v1/projects").status_code == 403

    reviewers, _ = turn_on_two_factor(reviewer)
    assert "cannot be turned off" in text(reviewers.post("/accounts/two-factor/off/", follow=True))
    assert (is_in(reviewers), program.get("/api/v1/projects").status_code) == (True, 200)

    admins.post(POLICY, {"required": "no"})
    reviewers.post("/accounts/two-factor/off/")
    assert is_in(with_password(reviewer))


def test_a_lost_phone_is_reset_by_another_admin_or_at_the_server(owner, admin):
    phone, _ = turn_on_two_factor(owner)
    admins, _ = turn_on_two_factor(admin)
    admins.post(f"/users/{owner.pk}/reset-two-factor/")
    assert (is_in(phone), is_in(with_password(owner))) == (False, True)

    assert admins.post(f"/users/{admin.pk}/reset-two-factor/").status_code == 404
    assert not is_in(with_password(admin))
    call_command("reset_two_factor", admin.email.upper())
    assert is_in(with_password(admin))
    assert AuditEntry.objects.filter(summary="Reset two-factor sign-in").count() == 2
