from django.db import models
from django.db.models import F, Q

from projects.models.round import Round
from quantifier import triggers
from quantifier.accounts.models import ActorStamped, District
from quantifier.formats import money


class FundsEntry(ActorStamped):
    """One line of a round's books. None is ever changed, so the books can be read as of any date."""

    class Kind(models.TextChoices):
        BUDGET = "budget"  # the amount replaces the last budget
        ALLOCATION = "allocation"  # the amount replaces the district's last allocation
        TRANSFER = "transfer"

    WORDINGS: dict[str, str] = {
        Kind.BUDGET: "Set the budget to {amount}",
        Kind.ALLOCATION: "Set the allocation of {district} to {amount}",
        Kind.TRANSFER: "Transferred {amount} from {from_district} to {district}",
    }

    round = models.ForeignKey(Round, models.PROTECT, related_name="funds_entries")
    kind = models.CharField(max_length=16, choices=Kind)
    district = models.ForeignKey(District, models.PROTECT, null=True, related_name="+")
    from_district = models.ForeignKey(District, models.PROTECT, null=True, related_name="+")
    amount = models.DecimalField(max_digits=12, decimal_places=2)
    reason = models.TextField(blank=True)
    # Comes with the form, so that sending it twice makes one transfer.
    token = models.UUIDField(null=True, unique=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(
                name="funds_entry_is_whole",
                condition=Q(kind="budget", district=None, from_district=None, amount__gte=0)
                | Q(kind="allocation", district__isnull=False, from_district=None, amount__gte=0)
                | Q(kind="transfer", district__isnull=False, from_district__isnull=False, amount__gt=0)
                & ~Q(district=F("from_district"))
                & ~Q(reason=""),
            )
        ]
        triggers = triggers.append_only()

    def __str__(self) -> str:
        wording = self.WORDINGS[self.kind]
        return wording.format(amount=money(self.amount), district=self.district, from_district=self.from_district)
