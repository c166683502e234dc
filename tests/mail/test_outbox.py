from datetime import timedelta
from functools import partial

import pytest
from django.test import Client
from django.utils import timezone

from quantifier.accounts.models import Invitation
from quantifier.mail import outbox
from quantifier.mail.models import Email
from quantifier.mail.sending import send_waiting
from tests.statewide.test_dashboard import at
from tests.support import at_once, signed_in, text

UNDELIVERED = "/users/undelivered-email/"
FIVE = [f"{letter}@example.org" for letter in "abcde"]


def invite(admin, *addresses):
    pasted = "\n".join(f"{address}, reviewer" for address in addresses)
    signed_in(admin).post("/users/invite/list/", {"pasted": pasted, "confirm": ""})


def send_after(**wait):
    with at(timezone.now() + timedelta(**wait)):
        send_waiting()


def test_one_refusal_stops_no_other_invitation_and_is_named_and_can_be_sent_again(mail, admin):
    mail.refusals = {FIVE[1]: "550 5.1.1 No such <b>user</b>"}
    invite(admin, *FIVE)
    send_waiting()
    assert mail.recipients == [FIVE[0], *FIVE[2:]]
    client = signed_in(admin)
    listing = text(client.get("/users/"))
    assert (listing.count(" Sent "), listing.count("Not delivered 550 5.1.1 No such <b>user</b>")) == (4, 1)
    assert "1 email was not delivered" in text(client.get("/"))
    assert FIVE[1] in text(client.get(UNDELIVERED))

    mail.refusals = {}
    url = f"/users/invitations/{Invitation.objects.get(email=FIVE[1]).pk}/send/"
    button = {"send_again": Email.objects.get(to=FIVE[1]).message_id}
    for _ in range(2):  # as with Back, and the same button
        client.post(url, button)
        send_waiting()
    assert sorted(mail.recipients) == FIVE
    assert "not delivered" not in text(client.get("/"))


@pytest.mark.parametrize("reply", ["550 5.4.1 Recipient address rejected: Access denied", "451 4.3.0 Later", "550 No"])
def test_twelve_refused_emails_hold_up_no_other(mail, admin, reply):
    bad = [f"bad{number}@example.org" for number in range(12)]
    mail.refusals = dict.fromkeys(bad, reply)
    invite(admin, *bad, "good@example.org")
    send_waiting()
    assert mail.recipients == ["good@example.org"]


def test_an_email_that_cannot_be_written_holds_up_no_other(mail, admin, monkeypatch):
    monkeypatch.setitem(outbox.writers, "broken", lambda email: 1 / 0)
    outbox.queue("broken", 1, ["first@example.org"], "Broken")
    invite(admin, "good@example.org")
    send_waiting()
    assert (mail.recipients, Email.objects.delayed().get().to) == (["good@example.org"], "first@example.org")


def test_it_gives_up_after_five_days_and_an_admin_can_dismiss_that(mail, admin):
    mail.down()
    invite(admin, FIVE[0])
    send_after(days=4)
    assert Email.objects.get().is_delayed
    send_after(days=5, minutes=1)
    mail.up()
    send_after(days=6)
    client = signed_in(admin)
    assert (mail.recipients, "1 email was not delivered" in text(client.get("/"))) == ([], True)
    page = client.post(UNDELIVERED, {"dismiss": Email.objects.get().message_id}, follow=True)
    assert "No email is delayed or undelivered" in text(page)
    assert "Not delivered" in text(client.get("/users/"))


def test_a_server_that_is_slow_to_take_a_message_gets_one_copy(mail, admin, settings):
    settings.EMAIL_TIMEOUT = 1
    mail.delays = {FIVE[0]: 1.5}
    invite(admin, FIVE[0])
    send_waiting()
    send_after(hours=1)
    assert (mail.recipients, Email.objects.get().status) == ([FIVE[0]], "sent")


@pytest.mark.parametrize(("step", "status"), [("DATA", "unconfirmed"), ("QUIT", "sent")])
def test_a_server_that_hangs_up_after_the_message_gets_one_copy(mail, admin, step, status):
    mail.hangs_up_at = step
    invite(admin, FIVE[0])
    send_waiting()
    send_after(hours=1)
    assert (mail.recipients, Email.objects.get().status) == ([FIVE[0]], status)
    assert ("may have arrived" in text(signed_in(admin).get(UNDELIVERED))) == (step == "DATA")


def test_an_email_that_a_killed_server_was_handing_over_is_shown_and_not_repeated(mail, admin):
    invite(admin, FIVE[0])
    Email.objects.update(status="sending", tried_at=timezone.now())
    send_after(minutes=21)
    assert (mail.recipients, Email.objects.get().status) == ([], "unconfirmed")


@pytest.mark.django_db(transaction=True)
def test_a_slow_message_leaves_the_rest_to_another_thread(mail, admin):
    mail.delays = {FIVE[0]: 3}
    invite(admin, *FIVE)
    at_once(send_waiting, send_waiting)
    last_taken = Email.objects.latest("tried_at")
    assert (sorted(mail.recipients), last_taken.to) == (FIVE, FIVE[0])


@pytest.mark.django_db(transaction=True)
def test_two_admins_sending_again_at_once_send_one(mail, admin):
    invite(admin, FIVE[0])
    send_waiting()
    button = {"send_again": Email.objects.get().message_id}
    at_once(*(partial(signed_in(admin).post, UNDELIVERED, button) for _ in range(3)))
    send_waiting()
    first, second = mail.received
    assert first["Message-ID"] != second["Message-ID"]


def test_a_revoked_or_replaced_invitation_is_not_emailed(mail, admin):
    invite(admin, *FIVE[:2])
    client = signed_in(admin)
    client.post(f"/users/invitations/{Invitation.objects.get(email=FIVE[0]).pk}/revoke/")
    client.post("/users/invite/", {"email": FIVE[1], "role": "auditor"})
    send_waiting()
    (message,) = mail.received
    assert (message["To"], "Your role: Auditor" in message.get_content()) == (FIVE[1], True)


def test_sending_an_expired_invitation_again_makes_a_new_link(mail, admin):
    invite(admin, FIVE[0])
    send_waiting()
    Invitation.objects.update(expires_at=timezone.now())
    old = Invitation.objects.get()
    signed_in(admin).post(f"/users/invitations/{old.pk}/send/")
    send_waiting()
    new = Invitation.objects.get()
    assert f"https://site.example{new.path}" in mail.received[1].get_content()
    assert (Client().get(old.path).status_code, Client().get(new.path).status_code) == (410, 200)


def test_port_465_is_reached_over_tls(configure, settings):
    configure(EMAIL_URL="smtp+ssl://user:secret@mail.example.org:465")
    assert (settings.EMAIL_USE_SSL, settings.EMAIL_PORT) == (True, 465)
