from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from factors.models import FactorSetVersion
from projects.models.project import Origin, Project
from projects.models.tracts import TractList
from projects.registry import PROGRAMS
from quantifier import triggers
from quantifier.accounts.models import District, User
from quantifier.formats import day
from quantifier.methods.factors import FactorSet
from quantifier.methods.fuel_prices import PRICE_FIELDS, PRICE_PLACES
from quantifier.methods.funds import Funds

if TYPE_CHECKING:
    from projects.programs import Benefits, Program
    from projects.programs.base import CoBenefits

_ENDS = ("approved", "changes_requested", "rejected", "withdrawn", "offered")
_UNDONE = ("taken_back", "struck")
RETURNED = ("changes_requested", "offered", "taken_back")
"""The statuses in which an estimate is back with the district."""
ADJUSTMENTS = (Origin.REDUCTION, Origin.CANCELLATION, Origin.CLOSURE)
"""Awards that a reviewer made, in place of the district's."""


class Stage(models.TextChoices):
    AWARDED = "awarded"
    IMPLEMENTED = "implemented"


def _result() -> "models.DecimalField[Any, Decimal | None]":
    return models.DecimalField(max_digits=34, decimal_places=12, null=True, blank=True)


def _price() -> "models.DecimalField[Any, Decimal | None]":
    return models.DecimalField(max_digits=10, decimal_places=PRICE_PLACES, null=True, blank=True)


class Estimate(models.Model):
    """One revision of an application, an amendment or a report. Postgres freezes it when it is submitted."""

    class Status(models.TextChoices):
        DRAFT = "draft", "Draft"
        SUBMITTED = "submitted", "In review"
        APPROVED = "approved", "Approved"
        CHANGES_REQUESTED = "changes_requested", "Changes requested"
        REJECTED = "rejected", "Rejected"
        WITHDRAWN = "withdrawn", "Withdrawn"
        DISCARDED = "discarded", "Discarded"
        OFFERED = "offered", "Reduced offer"
        TAKEN_BACK = "taken_back", "Approval rescinded"
        STRUCK = "struck", "Removed"

    project = models.ForeignKey(Project, models.PROTECT, related_name="estimates")
    number = models.PositiveIntegerField()  # within the project, drafts included
    stage = models.CharField(max_length=16, choices=Stage)
    status = models.CharField(max_length=20, choices=Status, default=Status.DRAFT)
    factor_set = models.ForeignKey(FactorSetVersion, models.PROTECT, related_name="estimates")
    based_on = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    # It changes an approved award or an approved final report, and so needs a reason.
    amends = models.BooleanField(default=False)
    origin = models.CharField(max_length=16, choices=Origin, blank=True, default="", db_default="")
    # The 2 of "Report 2". A version that is sent in again keeps it.
    serial = models.PositiveIntegerField(null=True, blank=True)

    title = models.CharField(max_length=160, blank=True)
    description = models.TextField(blank=True)
    reason = models.TextField(blank=True)
    contact_name = models.CharField(max_length=120, blank=True)
    contact_email = models.EmailField(blank=True)
    contact_phone = models.CharField(max_length=40, blank=True)
    districts_served = models.ManyToManyField(District, through="ServedDistrict", related_name="+")
    # Requested when the stage is awarded; spent to date when it is implemented.
    program_funds = models.DecimalField(max_digits=12, decimal_places=2, null=True, blank=True)
    # The part of those that pays for running the project, not for vouchers or grants.
    admin_costs = models.DecimalField(max_digits=12, decimal_places=2, null=True, blank=True)
    # Of an award: all that reviewers have taken off it so far. That went to the round, not back to the district.
    reduced_by = models.DecimalField(max_digits=12, decimal_places=2, null=True, blank=True)
    kept = models.DecimalField(
        max_digits=12, decimal_places=2, null=True, blank=True
    )  # of a closure: spent or committed
    # Local fuel prices, for the co-benefits. Each is named for its row in the factor set's table of prices.
    price_cord = _price()
    price_pellets = _price()
    price_electricity = _price()
    price_natural_gas = _price()
    price_propane = _price()
    prices_reason = models.TextField(blank=True)
    as_of = models.DateField(null=True, blank=True)
    is_final = models.BooleanField(default=False)
    # For a report whose counts and spending come from vouchers: the ledger and the tract list that it rests on.
    ledger_change = models.PositiveIntegerField(null=True, blank=True)
    tract_list = models.ForeignKey(TractList, models.PROTECT, null=True, blank=True, related_name="estimates")
    opening_balance = models.JSONField(
        null=True, blank=True
    )  # the part of them that has no vouchers: see ledger.opening

    # While a draft: entries that could not be read, as typed, and who saved last from which browser window.
    faulty_input = models.JSONField(default=dict, blank=True)
    explanations = models.JSONField(null=True, blank=True)  # as typed on the page that submits it
    save_count = models.PositiveIntegerField(default=0)
    saved_at = models.DateTimeField()
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_window = models.UUIDField(null=True, blank=True)
    saved_sequence = models.PositiveIntegerField(default=0)

    # Set on submission.
    revision = models.PositiveIntegerField(null=True, blank=True)  # within the stage, submissions only
    submitted_at = models.DateTimeField(null=True, blank=True)
    submitted_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # Where and when its vouchers had to be installed: see `ledger.checks.Bounds`. A report from before this was kept
    # took its own tract list for every voucher, those approved earlier too.
    voucher_bounds = models.JSONField(null=True, blank=True)
    change_outs = models.PositiveIntegerField(null=True, blank=True)  # for lawn and garden, the units replaced
    ghg_mtco2e = _result()
    pm25_lb = _result()
    black_carbon_lb = _result()
    nox_lb = _result()
    rog_lb = _result()
    nox_tons_per_year = _result()
    rog_tons_per_year = _result()
    pm_tons_per_year = _result()
    weighted_tons_per_year = _result()
    nox_tons = _result()
    rog_tons = _result()
    pm_tons = _result()

    class Meta:
        ordering = ["number"]
        indexes = [models.Index(name="review_queue", fields=["submitted_at"], condition=Q(status="submitted"))]
        constraints = [
            models.UniqueConstraint(name="estimate_number", fields=["project", "number"]),
            models.UniqueConstraint(name="estimate_revision", fields=["project", "stage", "revision"]),
            models.UniqueConstraint(
                name="one_open_estimate_per_stage",
                fields=["project", "stage"],
                condition=Q(status__in=["draft", "submitted"], origin__in=["", "paper"]),
            ),
            models.CheckConstraint(name="estimate_stage", condition=Q(stage__in=Stage.values)),
            models.CheckConstraint(name="program_funds_not_negative", condition=Q(program_funds__gte=0)),
            models.CheckConstraint(
                name="admin_costs_within_funds",
                condition=Q(admin_costs__gte=0) & (Q(revision=None) | Q(admin_costs__lte=F("program_funds"))),
            ),
            *(
                models.CheckConstraint(name=f"{name}_not_negative", condition=Q((f"{name}__gte", 0)))
                for name in PRICE_FIELDS
            ),
            models.CheckConstraint(
                name="submitted_estimate_is_whole",
                condition=Q(status__in=["draft", "discarded"], revision__isnull=True)
                | Q(
                    status__in=["submitted", *_ENDS, *_UNDONE],
                    revision__isnull=False,
                    submitted_at__isnull=False,
                    submitted_by__isnull=False,
                    program_funds__isnull=False,
                    change_outs__isnull=False,
                    faulty_input={},
                ),
            ),
        ]
        triggers = [
            triggers.frozen_after_draft(
                [
                    *(("submitted", end) for end in _ENDS),
                    *(("approved", end) for end in _UNDONE),
                    *((each, "withdrawn") for each in RETURNED),
                ]
            ),
            triggers.no_truncate(),
        ]

    def __str__(self) -> str:
        name = "report" if self.is_report else self.kind
        if not self.revision:
            return f"Draft {self.kind}"
        if self.is_imported:
            name = f"imported {'award' if name == 'application' else name}"
        name = name.capitalize()
        if self.serial:
            name += f" {self.serial}"
        if self.is_final:
            name += " (final)"
        return name

    def get_absolute_url(self) -> str:
        return self.url("estimate")

    @property
    def in_words(self) -> str:
        """Its name inside a sentence."""
        return str(self) if self.serial and not self.is_imported else f"the {str(self).lower()}"

    def url(self, route: str) -> str:
        return reverse(route, args=[self.project.reference, self.number])

    @property
    def kind(self) -> str:
        if self.is_report:
            return "final report" if self.is_final else "progress report"
        if self.is_adjustment:
            return self.origin
        return "amendment" if self.amends else "application"

    @property
    def program(self) -> "Program":
        return PROGRAMS[self.factor_set.method]

    @property
    def is_report(self) -> bool:
        return self.stage == Stage.IMPLEMENTED

    @property
    def is_draft(self) -> bool:
        return self.status == self.Status.DRAFT

    @property
    def is_on_paper(self) -> bool:
        return self.origin == Origin.PAPER

    @property
    def is_imported(self) -> bool:
        return self.origin == Origin.IMPORTED

    @property
    def is_adjustment(self) -> bool:
        return self.origin in ADJUSTMENTS

    @property
    def is_returned(self) -> bool:
        return self.status in RETURNED and not self.is_adjustment

    @property
    def state(self) -> str:
        """Its status in words. Nobody approved an imported one here, or one that a reviewer made."""
        if self.status == self.Status.APPROVED and (self.is_imported or self.is_adjustment):
            return "Imported" if self.is_imported else "Made by CAPCOA"
        return self.get_status_display()

    @cached_property
    def request_for_changes(self) -> Any:
        """The event that sent it back to the district."""
        return self.events.latest("pk") if self.is_returned else None

    @cached_property
    def arrival(self) -> Any:
        """The event that brought it here, if the district did not submit it."""
        events = self.events.all() if self.origin and self.revision else ()
        return next((each for each in events if each.action not in ("start", "edit")), None)

    @property
    def provenance(self) -> str:
        """Who brought it here and when, if the district did not."""
        if not (event := self.arrival):
            return ""
        by = f"by {event.actor_name}, {event.actor_affiliation}, on {day(event.at)}"
        if self.is_imported:
            return f"Imported {by}, and dated {day(event.dated)}. It was not submitted or approved here."
        return (
            f"Entered {by}, from paper received on {day(event.dated)}."
            if self.is_on_paper
            else f"{event.get_action_display()} {by}."
        )

    def drafted_from(self) -> Iterator["Estimate"]:
        """Its earlier versions, newest first, and then the approved one that they began from."""
        earlier = self.based_on
        while earlier:
            yield earlier
            earlier = None if earlier.status == self.Status.APPROVED else earlier.based_on

    @cached_property
    def offer(self) -> Any:
        """The event in which CAPCOA offered less. It holds for every later version, until one is approved."""
        if self.is_report or self.is_adjustment:
            return None
        offered = (each for each in self.drafted_from() if each.status == self.Status.OFFERED)
        return next((each.request_for_changes for each in offered), None)

    @property
    def offered(self) -> Decimal | None:
        """The most that it may ask for, if it answers an offer."""
        return self.offer.amount if self.offer else None

    def forget_faulty_counts(self) -> None:
        of_lines = tuple(f"{column}_" for column in self.program.line_columns)
        self.faulty_input = {name: text for name, text in self.faulty_input.items() if not name.startswith(of_lines)}

    def refused_by(self, factor_set: FactorSet) -> list[Any]:
        return list(self.program.refused(self, factor_set))

    @property
    def funds(self) -> Funds:
        other = sum((fund.amount for fund in self.other_funds.all() if fund.amount), Decimal(0))
        return self.program.funds_class(self.program_funds or Decimal(0), other)

    @property
    def equipment_funds(self) -> Decimal:
        """The program funds for vouchers or grants, without administration."""
        return (self.program_funds or Decimal(0)) - (self.admin_costs or 0)

    def benefits(self, other_factors: FactorSet | None = None) -> "Benefits":
        """The estimate's results. Under other factors, the lines that they refuse are left out."""
        refused = self.refused_by(other_factors) if other_factors else []
        return cast("Benefits", self.program.benefits(self, other_factors or self.factor_set.load(), refused))

    @property
    def local_prices(self) -> dict[str, Decimal]:
        return {fuel: price for name, fuel in PRICE_FIELDS.items() if (price := getattr(self, name)) is not None}

    def co_benefits(self, benefits: "Benefits") -> "CoBenefits | None":
        return self.program.co_benefits(self, benefits)
