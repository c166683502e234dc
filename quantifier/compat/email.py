"""A stand-in for sending an invitation within the request. It is apart from the others because it needs Django."""

from quantifier.accounts import invitations
from quantifier.accounts.models import Invitation
from quantifier.mail import outbox, sending
from quantifier.mail.models import EmailStatus


def email_invitation(invitation: Invitation, link: str) -> bool:
    """Sends an invitation now, and says whether a mail server took it."""
    [(_, earlier)] = invitations.with_emails([invitation])
    if earlier:
        outbox.send_again(earlier.message_id)
    invitations.queue_email(invitation, link.removesuffix(invitation.path))
    sending.send_waiting()
    [(_, email)] = invitations.with_emails([invitation])
    return email is not None and email.status == EmailStatus.SENT
