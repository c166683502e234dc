import re

from django.test import Client

from quantifier.mail.sending import send_waiting
from tests.support import PASSWORD, errors, send, signed_in, text

LOGIN = "/accounts/login/"
RESET = "/accounts/password/reset/"
NEW_PASSWORD = "a different long phrase"


def can_sign_in(user, password):
    return send(Client(), LOGIN, login=user.email, password=password).wsgi_request.user == user


def choose_password(link):
    client = Client()
    form = client.get(link, follow=True).request["PATH_INFO"]
    return send(client, form, password1=NEW_PASSWORD, password2=NEW_PASSWORD)


def test_each_role_signs_in_by_email_in_any_case_and_lands_on_its_work(owner, reviewer, admin):
    for user, path in ((owner, "/"), (reviewer, "/statewide/"), (admin, "/")):
        response = send(Client(), LOGIN, login=user.email.upper(), password=PASSWORD)
        assert (response.wsgi_request.user, response.request["PATH_INFO"]) == (user, path)


def test_five_wrong_passwords_hold_off_even_the_right_one_whatever_host_is_named(owner):
    for port in range(8000, 8005):
        client = Client(headers={"Host": f"localhost:{port}"})
        assert "do not match" in text(send(client, LOGIN, login=owner.email, password="wrong"))
    assert "Too many failed attempts" in text(send(Client(), LOGIN, login=owner.email, password=PASSWORD))


def test_reset_by_email_works_once_and_ends_other_sessions(client, owner, mailoutbox):
    elsewhere = signed_in(owner)
    send(client, RESET, email=owner.email)
    send_waiting()
    link = re.search(r"http://\S+", mailoutbox[0].body)[0]
    assert "Your password is changed" in text(choose_password(link))
    assert (can_sign_in(owner, NEW_PASSWORD), can_sign_in(owner, PASSWORD)) == (True, False)
    assert "has been used or has expired" in text(Client().get(link, follow=True))
    assert elsewhere.get("/projects/").status_code == 302


def test_reset_does_not_reveal_who_has_an_account(client, owner, mailoutbox):
    assert text(send(client, RESET, email="unknown@example.org")) == text(send(client, RESET, email=owner.email))
    send_waiting()
    assert [mail.to for mail in mailoutbox] == [[owner.email]]


def test_reset_is_rate_limited(client, owner, mailoutbox):
    responses = []
    for _ in range(6):
        responses.append(send(client, RESET, email=owner.email))
        send_waiting()
    assert (len(mailoutbox), responses[-1].status_code) == (5, 429)
    assert "Too many attempts" in text(responses[-1])


def test_with_no_mail_server_an_admin_makes_the_reset_link(client, settings, owner, admin):
    settings.EMAIL_CONFIGURED = False
    assert "not set up to send email" in text(client.get(RESET))
    choose_password(signed_in(admin).post(f"/users/{owner.pk}/reset-link/").context["link"])
    assert can_sign_in(owner, NEW_PASSWORD)


def test_changing_a_password_needs_the_old_one_and_a_long_new_one(owner):
    client, url = signed_in(owner), "/accounts/password/change/"
    assert set(errors(send(client, url, oldpassword="wrong", password1="short", password2="short"))) == {
        "oldpassword",
        "password1",
    }
    send(client, url, oldpassword=PASSWORD, password1=NEW_PASSWORD, password2=NEW_PASSWORD)
    assert can_sign_in(owner, NEW_PASSWORD)
