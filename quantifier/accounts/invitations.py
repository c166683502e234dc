"""Everyone joins by a one-time link, the first admin included."""

from collections.abc import Iterable

from django.core.signing import BadSignature, Signer
from django.db import transaction
from django.template.loader import render_to_string
from django.utils import timezone

from quantifier.accounts import audit
from quantifier.accounts.models import ADMINS, INVITATION_SALT, District, Invitation, Role, User
from quantifier.mail import outbox
from quantifier.mail.models import Email

EMAIL_KIND = "invitation"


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
    for replaced in Invitation.objects.filter(email=email).exclude(pk__in=same):
        _delete(replaced)
    invitation, is_new = Invitation.objects.get_or_create(
        email=email, defaults={"role": role, "district": district, "invited_by": invited_by}
    )
    if is_new and invited_by:
        audit.record(invited_by, email, f"Invited: {district or invitation.get_role_display()}")
    return invitation, is_new


def queue_email(invitation: Invitation, site_url: str) -> None:
    outbox.queue(EMAIL_KIND, invitation.pk, [invitation.email], "Your invitation to Quantifier", site_url=site_url)


def write_email(email: Email) -> str | None:
    invitation = Invitation.objects.filter(pk=email.key).first()
    if invitation is None or invitation.has_expired:
        return None
    context = {"invitation": invitation, "link": outbox.link_to(invitation.path, email)}
    return render_to_string("accounts/invitation_email.txt", context)


def with_emails(invitations: Iterable[Invitation]) -> list[tuple[Invitation, Email | None]]:
    """Each invitation beside its email, if it has one."""
    emails = {email.key: email for email in Email.objects.filter(kind=EMAIL_KIND)}
    return [(invitation, emails.get(str(invitation.pk))) for invitation in invitations]


def _delete(invitation: Invitation) -> None:
    Email.objects.filter(kind=EMAIL_KIND, key=str(invitation.pk)).delete()
    invitation.delete()


@transaction.atomic
def revoke(admin: User, invitation: Invitation, details: Iterable[str] = ()) -> None:
    audit.record(admin, invitation, "Revoked the invitation", details)
    _delete(invitation)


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
    _delete(invitation)
    audit.record(user, email, f"Joined: {user.affiliation}")
    return user
