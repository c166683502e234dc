"""The email of a notice."""

from django.conf import settings
from django.template.loader import render_to_string

from projects.notices.notify import notices_for
from quantifier.accounts.models import User
from quantifier.mail.models import Email


def write_notice(email: Email) -> str | None:
    """None for someone who has since stopped these emails, or may no longer see what it tells of."""
    user = User.objects.filter(email=email.to, is_active=True, wants_email=True).first()
    notice = notices_for(user).filter(key=email.key).first() if user else None
    if notice is None:
        return None
    return render_to_string("notices/email.txt", {"notice": notice, "site_url": settings.SITE_URL})
