import uuid
from datetime import datetime, timedelta
from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.postgres.fields import ArrayField
from django.core.signing import Signer
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone

from quantifier import triggers

INVITATION_LIFE = timedelta(days=7)
INVITATION_SALT = "invitation"


class District(models.Model):
    code = models.CharField(primary_key=True, max_length=8)
    name = models.CharField(max_length=100, unique=True)
    counties = ArrayField(models.CharField(max_length=40))
    # Whether it keeps households' names and addresses, for its own staff, and whether it has said either way.
    keeps_households = models.BooleanField(db_default=False, default=False)
    has_answered_on_households = models.BooleanField(db_default=False, default=False)
    serves_priority_first = models.BooleanField(db_default=False, default=False)  # on its waiting list

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Role(models.TextChoices):
    STAFF = "staff", "District staff"
    REVIEWER = "reviewer", "CAPCOA reviewer"
    ADMIN = "admin", "Admin"
    ADMIN_REVIEWER = "admin-reviewer", "Admin and reviewer"
    AUDITOR = "auditor", "Auditor"


ADMINS = (Role.ADMIN, Role.ADMIN_REVIEWER)
REVIEWERS = (Role.REVIEWER, Role.ADMIN_REVIEWER)


def _only_staff_have_a_district(name: str) -> models.CheckConstraint:
    staff = Q(role=Role.STAFF, district__isnull=False)
    others = Q(role__in=[role for role in Role.values if role != Role.STAFF], district__isnull=True)
    return models.CheckConstraint(name=name, condition=staff | others)


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email=(username or "").lower())


class User(AbstractBaseUser):
    email = models.EmailField(unique=True)
    name = models.CharField(max_length=120)
    role = models.CharField(max_length=16, choices=Role)
    district = models.ForeignKey(District, models.PROTECT, null=True, blank=True, related_name="staff")
    is_active = models.BooleanField(default=True)
    wants_email = models.BooleanField(default=True)  # of notices
    times_signed_out = models.PositiveIntegerField(default=0)  # of every session at once
    joined_at = models.DateTimeField(default=timezone.now)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = EMAIL_FIELD = "email"

    class Meta:
        ordering = ["name", "email"]
        constraints = [
            _only_staff_have_a_district("user_role_and_district"),
            models.CheckConstraint(name="user_email_lower_case", condition=Q(email=Lower("email"))),
        ]

    def __str__(self) -> str:
        return self.name

    def get_session_auth_hash(self) -> str:
        """A session holds this, and ends when it no longer matches."""
        return super().get_session_auth_hash() + (f".{self.times_signed_out}" if self.times_signed_out else "")

    def end_sessions(self) -> None:
        User.objects.filter(pk=self.pk).update(times_signed_out=F("times_signed_out") + 1)
        self.refresh_from_db(fields=["times_signed_out"])

    @property
    def is_district_staff(self) -> bool:
        return self.role == Role.STAFF

    @property
    def is_reviewer(self) -> bool:
        return self.role in REVIEWERS

    @property
    def is_admin(self) -> bool:
        return self.role in ADMINS

    @property
    def is_capcoa(self) -> bool:
        return self.is_reviewer or self.is_admin

    @property
    def is_auditor(self) -> bool:
        return self.role == Role.AUDITOR

    @property
    def affiliation(self) -> str:
        return str(self.district or self.get_role_display())


class ActorStamped(models.Model):
    """Something that was done: by whom, under the name that they had then, and when."""

    actor = models.ForeignKey(User, models.PROTECT, related_name="+")
    actor_name = models.CharField(max_length=120)
    at = models.DateTimeField(db_index=True)

    class Meta:
        abstract = True


class HistoryEntry(ActorStamped):
    at = models.DateTimeField()
    summary = models.TextField()
    details = models.TextField(blank=True)

    class Meta:
        abstract = True
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.summary


def actor_stamp(actor: User | None) -> dict[str, Any]:
    return {"actor": actor, "actor_name": actor.name if actor else "", "at": timezone.now()}


def _a_week_from_now() -> datetime:
    return timezone.now() + INVITATION_LIFE


class Invitation(models.Model):
    """Deleted once it is accepted or revoked. The first admin's has no email."""

    key = models.UUIDField(default=uuid.uuid4, unique=True)
    email = models.EmailField(unique=True, blank=True)
    role = models.CharField(max_length=16, choices=Role)
    district = models.ForeignKey(District, models.PROTECT, null=True, blank=True, related_name="+")
    invited_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    expires_at = models.DateTimeField(default=_a_week_from_now)

    class Meta:
        ordering = ["email"]
        constraints = [_only_staff_have_a_district("invitation_role_and_district")]

    def __str__(self) -> str:
        return self.email or "First admin"

    @property
    def path(self) -> str:
        # Signed, so that a copy of the database is not enough to make the link.
        token = Signer(salt=INVITATION_SALT, sep=".").sign(self.key.hex)
        return reverse("accept-invitation", args=[token])

    @property
    def has_expired(self) -> bool:
        return self.expires_at <= timezone.now()


class ResetLink(models.Model):
    """The one password reset link that works for an address. Deleting the row ends the link.

    It names an address and not a user, so that asking for one takes the same work whether or not there is an account.
    """

    email = models.EmailField(unique=True)
    key = models.UUIDField(default=uuid.uuid4, unique=True)
    made_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")  # an admin, unless it was emailed

    def __str__(self) -> str:
        return self.email


class ApiToken(models.Model):
    """A personal token for the API. Only a digest is kept, so a copy of the database holds no token that works."""

    user = models.ForeignKey(User, models.PROTECT, related_name="api_tokens")
    name = models.CharField(max_length=80)
    digest = models.CharField(max_length=64, unique=True)
    made_at = models.DateTimeField(default=timezone.now)
    last_used_on = models.DateField(null=True)
    expires_on = models.DateField(null=True)  # the last day that it works

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def has_expired(self) -> bool:
        return self.expires_on is not None and self.expires_on < timezone.localdate()


class AuditEntry(models.Model):
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    actor_name = models.CharField(max_length=120, blank=True)
    at = models.DateTimeField(db_index=True)
    subject = models.TextField()
    summary = models.TextField()
    details = models.TextField(blank=True)

    class Meta:
        triggers = triggers.append_only()

    def __str__(self) -> str:
        return self.summary


class RateCount(models.Model):
    """How often someone has done a costly thing this minute. In Postgres, so that every web process counts together."""

    key = models.CharField(primary_key=True, max_length=100)
    since = models.DateTimeField()
    count = models.PositiveIntegerField()

    def __str__(self) -> str:
        return self.key


class SignInPolicy(models.Model):
    """The site's rules for signing in. It has one row at most."""

    requires_two_factor = models.BooleanField(default=False)  # of reviewers and admins

    class Meta:
        constraints = [models.CheckConstraint(name="one_sign_in_policy", condition=Q(id=1))]

    def __str__(self) -> str:
        return "Sign-in policy"
