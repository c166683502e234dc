import re

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from quantifier.accounts.models import ResetLink, Role
from quantifier.mail.models import Email
from quantifier.mail.sending import send_waiting
from tests.accounts.test_sign_in import NEW_PASSWORD, RESET, can_sign_in, choose_password
from tests.support import make_user, send, signed_in, text


def works(link):
    return "has been used or has expired" not in text(Client().get(link, follow=True))


def made_by(admin, user):
    return signed_in(admin).post(f"/users/{user.pk}/reset-link/").context["link"]


@pytest.fixture(params=["emailed", "made by an admin"])
def new_link(request, owner, admin, mailoutbox):
    def emailed():
        send(Client(), RESET, email=owner.email)
        send_waiting()
        return re.search(r"http://\S+", mailoutbox[-1].body)[0]

    return emailed if request.param == "emailed" else lambda: made_by(admin, owner)


def test_deactivation_ends_a_link_for_good(new_link, owner, admin):
    link = new_link()
    assert works(link)
    for is_active in ("", "on"):
        send(signed_in(admin), f"/users/{owner.pk}/", is_active=is_active)
        assert not works(link)
    choose_password(new_link())
    assert can_sign_in(owner, NEW_PASSWORD)


def test_a_form_that_was_already_open_sets_no_password(new_link, owner, admin):
    visitor = Client()
    form = visitor.get(new_link(), follow=True).request["PATH_INFO"]
    send(signed_in(admin), f"/users/{owner.pk}/", is_active="")
    visitor.post(form, {"password1": NEW_PASSWORD, "password2": NEW_PASSWORD})
    send(signed_in(admin), f"/users/{owner.pk}/", is_active="on")
    assert not can_sign_in(owner, NEW_PASSWORD)


def test_a_two_factor_reset_ends_a_link(new_link, owner, admin):
    link = new_link()
    signed_in(admin).post(f"/users/{owner.pk}/reset-two-factor/")
    assert not works(link)


def test_only_the_newest_link_works(new_link, owner, admin):
    links = [new_link(), new_link()]
    assert list(map(works, links)) == [False, True]
    newest = made_by(admin, owner)
    assert (works(links[1]), works(newest)) == (False, True)


@pytest.mark.parametrize(
    ("change", "back"), [({"is_active": ""}, {"is_active": "on"}), ({"role": "auditor"}, {"role": "admin"})]
)
def test_a_link_ends_with_the_admin_who_made_it(owner, admin, change, back):
    other = make_user("other", Role.ADMIN)
    link = made_by(other, owner)
    for edit in (change, back):
        send(signed_in(admin), f"/users/{other.pk}/", **edit)
        assert not works(link)


def test_an_email_that_still_waits_does_not_outlive_its_link(owner, admin, mailoutbox):
    send(Client(), RESET, email=owner.email)
    for is_active in ("", "on"):
        send(signed_in(admin), f"/users/{owner.pk}/", is_active=is_active)
    send_waiting()
    assert mailoutbox == []


def test_asking_does_the_same_work_for_any_address_and_keeps_no_strangers(owner, mailoutbox):
    work = []
    Client().post(RESET, {"email": "first@example.org"})
    for address in ("unknown@example.org", owner.email):
        with CaptureQueriesContext(connection) as queries:
            Client().post(RESET, {"email": address})
        work.append([query["sql"].split()[0] for query in queries])
        assert not any('FROM "accounts_user"' in query["sql"] for query in queries)
    assert (work[0], mailoutbox) == (work[1], [])
    send_waiting()
    assert (
        [each.to for each in Email.objects.all()] == [each.email for each in ResetLink.objects.all()] == [owner.email]
    )


def test_with_no_mail_server_a_stranger_cannot_end_an_admins_link(settings, owner, admin):
    settings.EMAIL_CONFIGURED = False
    link = made_by(admin, owner)
    Client().post(RESET, {"email": owner.email})
    assert works(link)
