"""What stays with an applicant from project to project. Only the district's own staff see it."""

from django.db import models
from django.db.models import Q

from projects.models.households import HouseholdFields
from projects.models.project import Project
from quantifier.accounts.models import ActorStamped, District
from quantifier.vouchers.data import BLANK_VOUCHER, VoucherData
from quantifier.vouchers.fields import LONGEST_ID
from quantifier.vouchers.stages import VoucherStage

APPLICATION_FIELDS = (
    "voucher_id",
    "stage",
    "denied",
    "applied_on",
    "county",
    "census_tract",
    "priority",
    "other_priorities",
    "old_device",
    "old_form",
    "new_device",
    "primary_heat",
    "category",
    "units",
)
"""The values of a voucher that an applicant has before they are in any project."""


class Applicant(HouseholdFields):
    """Someone who applied to a district.

    With no project, the row holds their application. With one, that project's ledger does, and the row is made
    only once they have a letter, an event or a place on the waiting list to keep.
    """

    district = models.ForeignKey(District, models.PROTECT, related_name="applicants")
    method = models.CharField(max_length=40)  # the program's
    project = models.ForeignKey(Project, models.PROTECT, null=True, related_name="applicants")
    key = models.TextField(db_collation="C")  # see voucher_key
    placement = models.JSONField(null=True)  # of one who was moved on the list: see waiting_list.ordering

    voucher_id = models.CharField(max_length=LONGEST_ID, blank=True)
    stage = models.CharField(max_length=10, default=VoucherStage.WAITING)
    denied = models.CharField(max_length=3, blank=True)
    applied_on = models.DateField(null=True)
    county = models.CharField(max_length=40, blank=True)
    census_tract = models.CharField(max_length=11, blank=True)
    priority = models.CharField(max_length=30, blank=True)
    other_priorities = models.CharField(max_length=100, blank=True)
    old_device = models.CharField(max_length=40, blank=True)
    old_form = models.CharField(max_length=8, blank=True)
    new_device = models.CharField(max_length=40, blank=True)
    primary_heat = models.CharField(max_length=3, blank=True)
    category = models.CharField(max_length=40, blank=True)
    units = models.PositiveIntegerField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_applicant_per_voucher", fields=["project", "key"]),
            models.UniqueConstraint(
                name="one_applicant_per_number", fields=["district", "method", "key"], condition=Q(project=None)
            ),
        ]

    def __str__(self) -> str:
        return self.voucher_id or self.key

    @property
    def record(self) -> VoucherData:
        return BLANK_VOUCHER.replace(**{name: getattr(self, name) for name in APPLICATION_FIELDS})


class ApplicantEvent(ActorStamped):
    """Something done about an applicant that no ledger records."""

    applicant = models.ForeignKey(Applicant, models.CASCADE, related_name="events")
    summary = models.TextField()
    reason = models.TextField(blank=True)  # erased with the household
    token = models.UUIDField(null=True, db_index=True)  # of its form, so that a repeated click does nothing
    # Where it took them out of a ledger: that ledger, and their key in it.
    left_project = models.ForeignKey(Project, models.PROTECT, null=True, related_name="departures")
    left_key = models.TextField(blank=True, db_collation="C")

    def __str__(self) -> str:
        return self.summary
