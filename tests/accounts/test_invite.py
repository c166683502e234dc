from datetime import timedelta
from functools import partial

import pytest
from django.test import Client
from django.utils import timezone

from quantifier.accounts.invitations import first_admin_invitation
from quantifier.accounts.models import Invitation, Role, User
from quantifier.mail.sending import send_waiting
from tests.support import PASSWORD, at_once, errors, make_user, send, signed_in, text

INVITE = "/users/invite/"
STAFF = {"email": "New.Staff@Example.org", "role": "staff", "district": "LAS"}
ACCOUNT = {"name": "New staff", "password": PASSWORD, "password_again": PASSWORD}


def test_an_invitation_gives_its_own_address_role_and_district_once(client, admin, mailoutbox):
    link = send(signed_in(admin), INVITE, **STAFF).context["link"]
    send_waiting()
    assert link in mailoutbox[0].body
    user = send(client, link, **ACCOUNT, email="other@example.org", role="admin").wsgi_request.user
    assert (user.email, user.role, user.district_id) == ("new.staff@example.org", "staff", "LAS")
    assert Client().get(link).status_code == 410


@pytest.mark.parametrize(
    ("name", "typed"), [("district", ""), ("email", "ADMIN@example.org"), ("email", "x"), ("role", "")]
)
def test_a_faulty_invitation_is_refused(admin, name, typed):
    assert list(errors(send(signed_in(admin), INVITE, **STAFF | {name: typed}))) == [name]
    assert not Invitation.objects.exists()


@pytest.mark.parametrize(("name", "typed"), [("password", "short"), ("password_again", "different words here")])
def test_a_faulty_password_leaves_the_link_usable(client, admin, name, typed):
    link = send(signed_in(admin), INVITE, **STAFF).context["link"]
    assert list(errors(send(client, link, **ACCOUNT | {name: typed}))) == [name]
    assert "Your account is ready" in text(send(client, link, **ACCOUNT))


def test_altered_replaced_expired_and_revoked_links_do_not_work(client, admin):
    inviter = signed_in(admin)
    first = send(inviter, INVITE, **STAFF).context["link"]
    assert client.get(f"{first[:-1]}x/").status_code == 410
    second = send(inviter, INVITE, **STAFF | {"role": "reviewer"}).context["link"]
    assert (client.get(first).status_code, client.get(second).status_code) == (410, 200)
    Invitation.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert client.get(second).status_code == 410
    third = send(inviter, INVITE, **STAFF | {"role": "reviewer"}).context["link"]
    assert client.get(third).status_code == 200
    inviter.post(f"/users/invitations/{Invitation.objects.get().pk}/revoke/")
    assert client.get(third).status_code == 410


def test_a_mail_server_that_is_down_still_leaves_the_link(admin, mail):
    mail.down()
    send(signed_in(admin), INVITE, **STAFF)
    send_waiting()
    response = signed_in(admin).get(f"/users/invitations/{Invitation.objects.get().pk}/")
    assert "Delayed We keep trying until" in text(response)
    assert Client().get(response.context["link"]).status_code == 200


def test_inviting_a_deactivated_person_says_that_they_are(admin, owner):
    User.objects.filter(pk=owner.pk).update(is_active=False)
    client = signed_in(admin)
    assert "is deactivated" in errors(send(client, INVITE, **STAFF | {"email": owner.email}))["email"]
    assert "the account is deactivated" in text(client.post(f"{INVITE}list/", {"pasted": f"{owner.email}, reviewer"}))


def test_the_first_admin_link_dies_as_soon_as_there_is_an_admin(client, db):
    link = first_admin_invitation().path
    assert (first_admin_invitation().path, client.get(link).status_code) == (link, 200)
    make_user("admin", Role.ADMIN)
    assert (first_admin_invitation(), client.get(link).status_code) == (None, 410)


@pytest.mark.django_db(transaction=True)
def test_repeated_clicks_make_one_invitation_and_one_email(admin, mailoutbox):
    responses = at_once(*(partial(signed_in(admin).post, INVITE, STAFF) for _ in range(4)))
    assert len({response.url for response in responses}) == 1
    send_waiting()
    assert (Invitation.objects.count(), len(mailoutbox)) == (1, 1)


@pytest.mark.django_db(transaction=True)
def test_two_people_racing_for_the_first_admin_link_make_one_admin():
    link = first_admin_invitation().path
    responses = at_once(*(partial(Client().post, link, ACCOUNT | {"email": f"a{n}@example.org"}) for n in range(2)))
    assert sorted(response.status_code for response in responses) == [302, 410]
    assert User.objects.get().is_admin


def test_an_address_with_a_null_character_is_refused_beside_its_box(admin):
    response = send(signed_in(admin), "/users/invite/", email="a\0@example.org", role="reviewer")
    assert errors(response) == {"email": "Enter an email address like name@example.org."}
