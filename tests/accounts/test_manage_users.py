from functools import partial

import pytest
from django.test import Client

from quantifier.accounts.models import AuditEntry, Invitation, Role, User
from tests.accounts.support import with_password
from tests.api.support import api_client
from tests.support import PASSWORD, at_once, errors, fields, make_user, send, signed_in, text


def test_moving_someone_to_another_district_takes_effect_at_once(admin, owner, draft):
    client = signed_in(owner)
    send(signed_in(admin), f"/users/{owner.pk}/", district="BUT")
    assert client.get(draft.url("edit")).status_code == 404


def test_a_reviewer_has_no_district(admin, owner):
    send(signed_in(admin), f"/users/{owner.pk}/", role="reviewer")
    owner.refresh_from_db()
    assert (owner.role, owner.district) == ("reviewer", None)


def test_a_deactivated_user_is_signed_out_and_cannot_sign_in(admin, owner):
    client = signed_in(owner)
    assert "Deactivated" in text(send(signed_in(admin), f"/users/{owner.pk}/", is_active=""))
    assert client.get("/projects/").status_code == 302
    assert "This account is deactivated" in text(
        send(Client(), "/accounts/login/", login=owner.email, password=PASSWORD)
    )


def test_no_session_or_token_from_before_works_when_the_account_comes_back(admin, owner):
    session, program = signed_in(owner), api_client(owner)
    send(signed_in(admin), f"/users/{owner.pk}/", is_active="")
    assert program.get("/api/v1/projects").status_code == 401
    send(signed_in(admin), f"/users/{owner.pk}/", is_active="on")
    assert (session.get("/projects/").status_code, program.get("/api/v1/projects").status_code) == (302, 401)
    assert with_password(owner).get("/projects/").status_code == 200


@pytest.mark.parametrize("change", [{"is_active": ""}, {"role": "reviewer"}])
def test_a_former_admins_invitations_go_too_with_a_warning_and_a_record(admin, change):
    other = make_user("other", Role.ADMIN)
    send(signed_in(other), "/users/invite/", email="again@example.org", role="admin")
    client, url = signed_in(admin), f"/users/{other.pk}/"
    assert "1 invitation that they sent will be revoked: again@example.org" in text(client.get(url))
    assert "Revoked 1 invitation from Test other: again@example.org" in text(send(client, url, **change))
    assert not Invitation.objects.exists()
    entry = AuditEntry.objects.get(summary="Revoked the invitation")
    assert (entry.actor, entry.subject, "Test other" in entry.details) == (admin, "again@example.org", True)


def test_admins_can_rename_but_not_demote_or_deactivate_themselves(admin):
    client, url = signed_in(admin), f"/users/{admin.pk}/"
    assert set(errors(send(client, url, role="reviewer"))) == {"role"}
    send(client, url, name="Renamed", is_active="")
    admin.refresh_from_db()
    assert (admin.name, admin.role, admin.is_active) == ("Renamed", "admin", True)


def test_a_stale_form_does_not_reactivate_someone(admin, owner):
    client, url = signed_in(admin), f"/users/{owner.pk}/"
    stale = fields(client.get(url))
    send(client, url, is_active="")
    assert "It now has Active: no" in text(client.post(url, stale))
    assert not User.objects.get(pk=owner.pk).is_active


def test_search(admin, owner, outsider):
    listing = text(signed_in(admin).get("/users/", {"search": "butte"}))
    assert ("Test outsider" in listing, "Test owner" in listing) == (True, False)


@pytest.mark.django_db(transaction=True)
def test_two_admins_deactivating_each_other_leave_one(admin):
    other = make_user("other", Role.ADMIN)
    posts = []
    for editor, person in ((admin, other), (other, admin)):
        client, url = signed_in(editor), f"/users/{person.pk}/"
        posts.append(partial(client.post, url, fields(client.get(url)) | {"is_active": ""}))
    at_once(*posts)
    assert User.objects.filter(is_active=True).count() == 1
