"""What only a district's own staff may see. It is outside the ledger's history, so that it can be erased."""

from django.db import models

from projects.models.project import Project
from quantifier.vouchers.households import HouseholdDetails


class HouseholdFields(models.Model):
    """The columns of `HouseholdDetails`."""

    note = models.TextField(blank=True)
    household_name = models.TextField(blank=True)
    household_address = models.TextField(blank=True)
    household_phone = models.TextField(blank=True)
    household_email = models.TextField(blank=True)
    denial_reason = models.TextField(blank=True, default="", db_default="")
    household_mailing_address = models.TextField(blank=True, default="", db_default="")
    household_tenure = models.TextField(blank=True, default="", db_default="")
    household_language = models.TextField(blank=True, default="", db_default="")
    household_income_proof = models.TextField(blank=True, default="", db_default="")

    class Meta:
        abstract = True

    @property
    def details(self) -> HouseholdDetails:
        return HouseholdDetails._make(getattr(self, name) for name in HouseholdDetails._fields)


class Household(HouseholdFields):
    """A voucher's household and note. Without household details turned on, it has no name or address."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="households", db_index=False)
    key = models.TextField(db_collation="C")  # the voucher's
    street = models.TextField(blank=True, db_collation="C")  # see `Address.start`

    class Meta:
        constraints = [models.UniqueConstraint(name="one_household_per_voucher", fields=["project", "key"])]

    def __str__(self) -> str:
        return self.key


class HouseholdChange(models.Model):
    """Which of a household's details were changed, so that an import can tell newer work from its own."""

    class Kind(models.TextChoices):
        EDIT = "edit"
        IMPORT = "import"
        ERASURE = "erasure"

    project = models.ForeignKey(Project, models.PROTECT, related_name="household_changes")
    key = models.TextField(db_collation="C")  # the voucher's
    number = models.PositiveIntegerField()  # of the ledger's change. An erasure makes none, and has the next one's
    kind = models.CharField(max_length=8, choices=Kind)
    # By the name of each detail that changed. Only an import keeps the text that it replaced, until that is erased.
    replaced = models.JSONField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.key}: {self.kind}"
