import io
from datetime import date, timedelta
from unittest.mock import patch

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from projects.models import Action, Notice, Round
from projects.notices.reminders import remind
from projects.state.schedule import _months_after
from quantifier.accounts.models import District
from quantifier.mail.models import Email
from quantifier.mail.sending import send_waiting
from tests.statewide.test_dashboard import at
from tests.support import apply_for, approve, at_once, move, report, send, signed_in, submit, text


def told():
    return sorted(Notice.objects.values_list("user__name", "subject"))


def test_reviewers_hear_of_a_submission_and_the_districts_of_the_decision(
    owner, teammate, outsider, reviewer, admin, open_round
):
    application = submit(owner, apply_for(owner, open_round, served=[District.objects.get(pk="BUT")]))
    assert told() == [("Test reviewer", "NSI-001: the application is ready for review")]
    for _ in range(2):
        move(reviewer, Action.REQUEST_CHANGES, application, "Fewer, please.")
    assert [name for name, subject in told() if subject.endswith("needs changes")] == [
        "Test outsider",
        "Test owner",
        "Test teammate",
    ]

    staff = signed_in(owner)
    assert "Notices 1 unread" in text(staff.get("/"))
    assert "Fewer, please." in text(staff.get("/notices/"))
    assert "unread" not in text(staff.get(f"/notices/{owner.notices.get().pk}/", follow=True))
    assert "unread" not in text(
        signed_in(teammate).post("/notices/", {"through": teammate.notices.get().pk}, follow=True)
    )


def test_a_mail_server_that_is_down_loses_no_notice_and_blocks_no_approval(
    mail, owner, teammate, reviewer, admin, submitted
):
    mail.down()
    page = send(
        signed_in(reviewer),
        submitted.get_absolute_url(),
        decision="approve",
        comment="Good & <fine>\nBcc: x@example.org",
    )
    assert "is approved" in text(page)
    assert (send_waiting(), mail.received) == (0, [])
    assert "3 emails could not be sent yet" in text(signed_in(admin).get("/"))
    with pytest.raises(CommandError, match="3 still waiting"):
        call_command("send_notices", stdout=io.StringIO())

    mail.up()
    with at(timezone.now() + timedelta(minutes=16)):
        assert (send_waiting(), send_waiting()) == (3, 0)
    assert sorted(message["To"] for message in mail.received) == [each.email for each in (owner, reviewer, teammate)]
    (ours,) = (message for message in mail.received if message["To"] == owner.email)
    assert (ours["Subject"], ours["Bcc"]) == ("NSI-001: the application is approved", None)
    assert "Good & <fine>" in ours.get_content()
    assert f"https://site.example/notices/{owner.notices.get().pk}/" in ours.get_content()
    assert "could not be sent" not in text(signed_in(admin).get("/"))


def test_one_bad_address_holds_up_no_other(mail, owner, teammate, reviewer, award):
    mail.refusals = {reviewer.email: "550 No such user", owner.email: "450 Try later"}
    send_waiting()
    assert [message["To"] for message in mail.received] == [teammate.email]
    assert [email.to for email in Email.objects.waiting()] == [owner.email]


def test_only_a_refused_recipient_is_final(mail, reviewer, submitted):
    final = (
        "550 No such user here",
        "550 5.1.1 <a@example.org>: Recipient address rejected: User unknown in relay recipient table",
        "550 5.1.10 RESOLVER.ADR.RecipientNotFound",
        "550 5.2.1 The email account that you tried to reach is disabled",
        "550 Requested action not taken: mailbox unavailable",
        "553 5.1.3 Bad recipient address syntax",
        "550 5.4.1 Recipient address rejected: Access denied. AS(201806281)",
        "550 5.1.1 Unknown user, said the host at [10.5.7.1]",
    )
    mendable = (
        "550 5.7.1 Relaying denied",
        "554 5.7.1 <a@example.org>: Relay access denied",
        "550 relay not permitted",
        "551 User not local; relaying denied",
        "530 5.7.0 Authentication required",
        "550 Please turn on SMTP Authentication in your mail client",
        "554 5.7.1 <a@example.org>: Recipient address rejected: Access denied",
        "553 5.7.1 <b@example.org>: Sender address rejected: not owned by user",
        "550 5.1.0 <b@example.org>: Sender address rejected: User unknown",
        "550 5.1.8 Domain not found",
        "550 Sender verify failed",
        "550 From address not verified",
        "552 Mailbox full",
        "550 No",
        "550 Mail from [10.5.1.2] is blocked",
        "554 [10.5.1.2] is on a list",
        "550 Your address 10.5.1.1 is not allowed",
        "550 5.4.1 [a@example.org]: Relay Access Denied",
    )
    for reply in (*final, *mendable):
        Email.objects.update(status="waiting", due_at=timezone.now())
        mail.refusals = {reviewer.email: reply}
        send_waiting()
        email = Email.objects.get()
        assert (email.status == "failed", email.error) == (reply in final, reply)


@pytest.mark.parametrize("fault", ["refused sender", "malformed sender", "refused message", "no sign-in"])
def test_a_setting_that_is_mended_lets_the_email_through(mail, settings, reviewer, admin, submitted, fault):
    mail.refusals = {"wrong@example.org": "550 5.1.1 No such user"} | ({"DATA": "554 No"} if "message" in fault else {})
    settings.DEFAULT_FROM_EMAIL = {"refused sender": "wrong@example.org", "malformed sender": "a b@@"}.get(
        fault, "a@example.org"
    )
    settings.EMAIL_HOST_USER = settings.EMAIL_HOST_PASSWORD = "made-up" * (fault == "no sign-in")
    send_waiting()
    assert "1 email could not be sent yet" in text(signed_in(admin).get("/"))
    assert "Their link" in text(send(signed_in(admin), "/users/invite/", email="new@example.org", role="reviewer"))
    mail.refusals, settings.DEFAULT_FROM_EMAIL, settings.EMAIL_HOST_USER = {}, "a@example.org", ""
    with at(timezone.now() + timedelta(minutes=16)):
        send_waiting()
    assert sorted(mail.recipients) == ["new@example.org", reviewer.email]


def test_admins_see_how_many_wait_and_the_error_that_came_last(mail, owner, reviewer, admin, award):
    assert "2 emails are waiting" in text(signed_in(admin).get("/"))
    mail.refusals = {reviewer.email: "554 5.7.1 Relay access denied", owner.email: "530 5.7.0 Authentication required"}
    send_waiting()
    page = text(signed_in(admin).get("/"))
    assert ("2 emails could not" in page, "530 5.7.0 Authentication required" in page) == (True, True)


@pytest.mark.django_db(transaction=True)
def test_nothing_is_sent_before_the_commit_and_two_processes_send_each_email_once(
    mail, owner, teammate, reviewer, submitted
):
    def look_from_elsewhere_then_fail(estimate):
        at_once(send_waiting)
        raise OSError

    with patch("projects.estimates.workflow.store_summary", look_from_elsewhere_then_fail), pytest.raises(OSError):  # noqa: PT011
        approve(reviewer, submitted)
    assert [message["To"] for message in mail.received] == [reviewer.email]
    approve(reviewer, submitted)
    assert sum(at_once(send_waiting, send_waiting, send_waiting)) == 2
    assert len(mail.received) == 3


def test_no_email_goes_to_someone_who_stopped_it_or_has_left(mail, owner, teammate, reviewer, submitted):
    signed_in(owner).post("/notices/", {"email": "off"})
    approve(reviewer, submitted)
    teammate.district_id = "BUT"
    teammate.save()
    send_waiting()
    assert ([message["To"] for message in mail.received], owner.notices.count()) == ([reviewer.email], 1)


def test_with_no_mail_server_notices_are_in_the_site_alone(settings, owner, reviewer, draft):
    settings.EMAIL_CONFIGURED = False
    approve(reviewer, submit(owner, draft))
    assert (send_waiting(), Email.objects.count()) == (0, 0)
    page = text(signed_in(owner).get("/notices/"))
    assert ("is approved" in page, "emails" in page) == (True, False)


def test_reminders_come_before_and_after_the_date_and_stop_with_the_report(owner, outsider, award):
    Round.objects.update(final_report_due_on=timezone.localdate() + timedelta(20))

    def reminders_by(days):
        with at(
            timezone.now().replace(hour=20) + timedelta((timezone.localdate() - timezone.now().date()).days + days)
        ):
            remind()
        return Notice.objects.filter(key__startswith="reminder").count()

    assert [reminders_by(days) for days in (5, 6, 6, 20, 21, 50, 51)] == [0, 1, 1, 1, 2, 2, 3]
    assert "a final report was due on" in owner.notices.first().subject
    submit(owner, report(owner, award.project, is_final=True))
    assert reminders_by(200) == 3


@pytest.mark.parametrize(
    ("day", "months", "due"),
    [("2025-06-30", 6, "2025-12-31"), ("2025-08-30", 6, "2026-02-28"), ("2025-11-15", 3, "2026-02-15")],
)
def test_months_between_reports(day, months, due):
    assert _months_after(date.fromisoformat(day), months) == date.fromisoformat(due)
