"""A district's letters to its applicants: how they look, what they say, and which have gone out."""

from django.db import models

from projects.models.applicants import Applicant
from quantifier.accounts.models import ActorStamped, District
from quantifier.mail.models import Email


class LetterKind(models.TextChoices):
    VOUCHER = "voucher", "Voucher and cover letter"
    WAITING = "waiting", "Waiting list letter"
    DENIED = "denied", "Denial letter"
    EXPIRING = "expiring", "Expiration reminder"
    EXPIRED = "expired", "Expiration letter"


class Letterhead(models.Model):
    district = models.OneToOneField(District, models.PROTECT, primary_key=True, related_name="letterhead")
    address = models.TextField()
    phone = models.CharField(max_length=40)
    email = models.EmailField(blank=True)  # where replies to emailed letters go
    logo = models.BinaryField(default=b"")  # a PNG that we made from the upload

    def __str__(self) -> str:
        return f"Letterhead of {self.district_id}"


class LetterWording(models.Model):
    """A district's own text in place of the standard one."""

    district = models.ForeignKey(District, models.PROTECT, related_name="letter_wordings")
    name = models.CharField(max_length=20)  # see letters.wording.TEXTS
    language = models.CharField(max_length=20)
    text = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_letter_wording", fields=["district", "name", "language"])]

    def __str__(self) -> str:
        return f"{self.name} in {self.language}"


class Mailing(ActorStamped):
    """One letter or label that went out for an applicant."""

    class How(models.TextChoices):
        PRINTED = "printed", "Printed"
        EMAILED = "emailed", "Emailed"
        NOTED = "noted", "Marked as already mailed"
        LABELED = "labeled", "Printed a mailing label"

    applicant = models.ForeignKey(Applicant, models.CASCADE, related_name="mailings")
    kind = models.CharField(max_length=10, choices=LetterKind, blank=True)  # a label has none
    how = models.CharField(max_length=10, choices=How)
    expires_on = models.DateField(null=True)  # the voucher's: with another date, it needs another letter
    email = models.ForeignKey(Email, models.SET_NULL, null=True, related_name="+")
    token = models.UUIDField()

    class Meta:
        constraints = [models.UniqueConstraint(name="mailed_once", fields=["applicant", "token", "kind", "how"])]

    def __str__(self) -> str:
        return self.summary

    @property
    def summary(self) -> str:
        if not self.kind:
            return self.get_how_display()
        return f"{self.get_how_display()}: {self.get_kind_display().lower()}"
