"""Everyone joins by a one-time link, the first admin included."""

import logging

from django.conf import settings
from django.core.mail import send_mail
from django.core.signing import BadSignature, Signer
from django.db import transaction
from django.template.loader import render_to_string
from django.utils import timezone

from quantifier.accounts import audit
from quantifier.accounts.models import ADMINS, INVITATION_SALT, District, Invitation, Role, User

logger = logging.getLogger(__name__)


def has_admin() -> bool:
    return User.objects.filter(role__in=ADMINS, is_active=True).exists()


def first_admin_invitation() -> Invitation | None:
    """The invitation for a site's first admin. None once it has one."""
    if has_admin():
        return None
    return invite("", Role.ADMIN, None, invited_by=None)[0]


@transaction.atomic
def invite(email: str, role: str, district: District | None, *, invited_by: User | None) -> tuple[Invitation, bool]:
    """The invitation, and whether it is new. The same request again gives the same one; another replaces it."""
    same = Invitation.objects.filter(email=email, role=role, district=district, expires_at__gt=timezone.now())
    Invitation.objects.filter(email=email).exclude(pk__in=same).delete()
    invitation, is_new = Invitation.objects.get_or_create(
        email=email, defaults={"role": role, "district": district, "invited_by": invited_by}
    )
    if is_new and invited_by:
        audit.record(invited_by, email, f"Invited: {district or invitation.get_role_display()}")
    return invitation, is_new


def email_invitation(invitation: Invitation, link: str) -> bool:
    """Whether a mail server took it."""
    if not settings.EMAIL_CONFIGURED:
        return False
    body = render_to_string("accounts/invitation_email.txt", {"invitation": invitation, "link": link})
    try:
        send_mail("Your invitation to Quantifier", body, None, [invitation.email])
    except (OSError, ValueError):  # the second is for a malformed EMAIL_FROM
        logger.exception("Could not send an invitation")
        return False
    return True


def lock_usable_invitation(token: str) -> Invitation | None:
    try:
        key = Signer(salt=INVITATION_SALT, sep=".").unsign(token)
    except BadSignature:
        return None
    invitation = Invitation.objects.select_for_update().filter(key=key).first()
    if invitation is None or invitation.has_expired or (not invitation.email and has_admin()):
        return None
    return invitation


@transaction.atomic
def accept(invitation: Invitation, *, name: str, email: str, password: str) -> User:
    user = User(name=name, email=email, role=invitation.role, district=invitation.district)
    user.set_password(password)
    user.save()
    invitation.delete()
    audit.record(user, email, f"Joined: {user.affiliation}")
    return user
