from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any

from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from factors.models import FactorSetVersion
from projects.models.project import Project
from projects.models.tracts import TractList
from projects.programs import PROGRAMS, WOODSMOKE, Benefits, Program
from quantifier import formats, triggers
from quantifier.accounts.models import District, User
from quantifier.methods import co_benefits, lawn_garden, woodsmoke
from quantifier.methods.calculation import InputError
from quantifier.methods.devices import ChangeOutType
from quantifier.methods.factors import FactorSet
from quantifier.methods.lawn_garden import Equipment
from quantifier.methods.woodsmoke_tables import PRICES

if TYPE_CHECKING:
    from projects.models.record import Event

PRICE_PLACES = 4
PRICE_FIELDS = {f"price_{fuel}": fuel for fuel in PRICES.entries}
EQUIPMENT_COLUMNS = ("count", "project_life", "grant")
_PARENT = ("projects_estimate", "estimate_id")


class Stage(models.TextChoices):
    AWARDED = "awarded"
    IMPLEMENTED = "implemented"


def _result() -> "models.DecimalField[Any, Decimal | None]":
    return models.DecimalField(max_digits=34, decimal_places=12, null=True, blank=True)


def _price() -> "models.DecimalField[Any, Decimal | None]":
    return models.DecimalField(max_digits=10, decimal_places=PRICE_PLACES, null=True, blank=True)


def count_name(change_out: ChangeOutType) -> str:
    """What forms, links and `faulty_input` call this type's count."""
    return f"count_{change_out.old_device}_{change_out.new_device}"


def equipment_input(equipment: Equipment) -> dict[str, str]:
    """A line as it is typed, under the names that forms, links and `faulty_input` give its boxes."""
    values = {f"{column}_{equipment.category}": getattr(equipment, column) for column in EQUIPMENT_COLUMNS}
    return {name: formats.money(value).removeprefix("$") for name, value in values.items() if value is not None}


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

    project = models.ForeignKey(Project, models.PROTECT, related_name="estimates")
    number = models.PositiveIntegerField()  # within the project, drafts included
    stage = models.CharField(max_length=16, choices=Stage)
    status = models.CharField(max_length=20, choices=Status, default=Status.DRAFT)
    factor_set = models.ForeignKey(FactorSetVersion, models.PROTECT, related_name="estimates")
    based_on = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    # It changes an approved award or an approved final report, and so needs a reason.
    amends = models.BooleanField(default=False)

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

    # While a draft: entries that could not be read, as typed, and who saved last from which browser window.
    faulty_input = models.JSONField(default=dict, blank=True)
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
                condition=Q(status__in=["draft", "submitted"]),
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
                    status__in=["submitted", "approved", "changes_requested", "rejected", "withdrawn"],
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
                    ("submitted", "approved"),
                    ("submitted", "changes_requested"),
                    ("submitted", "rejected"),
                    ("submitted", "withdrawn"),
                    ("changes_requested", "withdrawn"),
                ]
            ),
            triggers.no_truncate(),
        ]

    def __str__(self) -> str:
        name = self.kind.capitalize()
        return f"{name}, revision {self.revision}" if self.revision else f"Draft {self.kind}"

    def get_absolute_url(self) -> str:
        return self.url("estimate")

    def url(self, route: str) -> str:
        return reverse(route, args=[self.project.reference, self.number])

    @property
    def kind(self) -> str:
        if self.is_report:
            return "final report" if self.is_final else "progress report"
        return "amendment" if self.amends else "application"

    @property
    def program(self) -> Program:
        return PROGRAMS[self.factor_set.method]

    @property
    def is_report(self) -> bool:
        return self.stage == Stage.IMPLEMENTED

    @property
    def is_draft(self) -> bool:
        return self.status == self.Status.DRAFT

    @cached_property
    def request_for_changes(self) -> "Event | None":
        return self.events.latest("pk") if self.status == self.Status.CHANGES_REQUESTED else None

    @property
    def counts(self) -> dict[ChangeOutType, int]:
        return {ChangeOutType(line.old_device, line.new_device): line.count for line in self.lines.all()}

    def forget_faulty_counts(self) -> None:
        self.faulty_input = {name: text for name, text in self.faulty_input.items() if not name.startswith("count_")}

    def set_counts(self, counts: woodsmoke.Counts) -> None:
        self.lines.all().delete()
        EstimateLine.objects.bulk_create(
            EstimateLine(estimate=self, old_device=kind.old_device, new_device=kind.new_device, count=count)
            for kind, count in counts.items()
            if count
        )

    @property
    def equipment(self) -> list[Equipment]:
        return [] if self.program is WOODSMOKE else [line.equipment for line in self.equipment_lines.all()]

    def set_equipment(self, equipment: Iterable[Equipment]) -> None:
        lines = [lawn_garden.checked(each, self.factor_set.load()) for each in equipment if each.count]
        self.equipment_lines.all().delete()
        EquipmentLine.objects.bulk_create(EquipmentLine(estimate=self, **vars(line)) for line in lines)

    def refused_by(self, factor_set: FactorSet) -> list[ChangeOutType | Equipment]:
        """The lines that these factors do not allow: a type that they lack, or a life outside their range."""
        eligible = woodsmoke.eligible_types(factor_set)
        refused: list[ChangeOutType | Equipment] = [kind for kind in self.counts if kind not in eligible]
        for equipment in self.equipment:
            try:
                lawn_garden.checked(equipment, factor_set)
            except InputError:
                refused.append(equipment)
        return refused

    @property
    def funds(self) -> woodsmoke.Funds:
        other = sum((fund.amount for fund in self.other_funds.all() if fund.amount), Decimal(0))
        return woodsmoke.Funds(self.program_funds or Decimal(0), other)

    @property
    def equipment_funds(self) -> Decimal:
        """For vouchers or grants."""
        return (self.program_funds or Decimal(0)) - (self.admin_costs or 0)

    def benefits(self, other_factors: FactorSet | None = None) -> Benefits:
        """Under other factors, the lines that they refuse are left out."""
        factor_set, refused = (
            other_factors or self.factor_set.load(),
            self.refused_by(other_factors) if other_factors else [],
        )
        if self.program is WOODSMOKE:
            counts = {kind: count for kind, count in self.counts.items() if kind not in refused}
            return woodsmoke.estimate(counts, self.funds, factor_set)
        return lawn_garden.estimate(
            (e for e in self.equipment if e not in refused),
            factor_set,
            self.funds.other,
            self.admin_costs or Decimal(0),
        )

    @property
    def local_prices(self) -> dict[str, Decimal]:
        return {fuel: price for name, fuel in PRICE_FIELDS.items() if (price := getattr(self, name)) is not None}

    def co_benefits(self, benefits: Benefits) -> co_benefits.CoBenefits | None:
        """Only woodsmoke has them."""
        return co_benefits.estimate(benefits, self.local_prices) if isinstance(benefits, woodsmoke.Benefits) else None


class EstimateLine(models.Model):
    estimate = models.ForeignKey(Estimate, models.CASCADE, related_name="lines")
    old_device = models.SlugField(max_length=40, db_index=False)
    new_device = models.SlugField(max_length=40, db_index=False)
    count = models.PositiveIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_line_per_type", fields=["estimate", "old_device", "new_device"]),
            models.CheckConstraint(name="line_count", condition=Q(count__range=(1, 1_000_000))),
        ]
        triggers = triggers.frozen_with_parent(*_PARENT)

    def __str__(self) -> str:
        return f"{self.count} × {ChangeOutType(self.old_device, self.new_device)}"


class EquipmentLine(models.Model):
    """Lawn and garden equipment of one category. Only a draft may leave the grant out."""

    estimate = models.ForeignKey(Estimate, models.CASCADE, related_name="equipment_lines")
    category = models.SlugField(max_length=40, db_index=False)
    count = models.PositiveIntegerField()
    project_life = models.PositiveSmallIntegerField()
    grant = models.DecimalField(max_digits=12, decimal_places=2, null=True, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(name="one_line_per_category", fields=["estimate", "category"]),
            models.CheckConstraint(
                name="equipment_line_is_possible",
                condition=Q(count__range=(1, 1_000_000), project_life__gte=1, grant__gte=0),
            ),
        ]
        triggers = triggers.frozen_with_parent(*_PARENT)

    def __str__(self) -> str:
        return f"{self.count} × {self.equipment}"

    @property
    def equipment(self) -> Equipment:
        return Equipment(self.category, self.count, self.project_life, self.grant)


class OtherFund(models.Model):
    """GGRF money from outside the program. Only a draft may leave the source or the amount out."""

    estimate = models.ForeignKey(Estimate, models.CASCADE, related_name="other_funds")
    position = models.PositiveSmallIntegerField()
    source = models.CharField(max_length=160, blank=True)
    amount = models.DecimalField(max_digits=12, decimal_places=2, null=True, blank=True)

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(name="other_fund_position", fields=["estimate", "position"]),
            models.CheckConstraint(name="other_fund_not_negative", condition=Q(amount__gte=0)),
        ]
        triggers = triggers.frozen_with_parent(*_PARENT)

    def __str__(self) -> str:
        return self.source


class ServedDistrict(models.Model):
    """A district, other than the lead one, that the project is run for."""

    estimate = models.ForeignKey(Estimate, models.CASCADE, related_name="+")
    district = models.ForeignKey(District, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(name="district_served_once", fields=["estimate", "district"])]
        triggers = triggers.frozen_with_parent(*_PARENT)

    def __str__(self) -> str:
        return str(self.district)


class Finding(models.Model):
    """What a check found in a report. Only warnings are ever stored, since an error stops the report."""

    estimate = models.ForeignKey(Estimate, models.CASCADE, related_name="findings")
    code = models.SlugField(max_length=30, db_index=False)
    is_error = models.BooleanField()
    label = models.TextField()
    detail = models.TextField()
    explanation = models.TextField()

    class Meta:
        ordering = ["pk"]
        triggers = triggers.frozen_with_parent(*_PARENT)

    def __str__(self) -> str:
        return f"{self.label}. {self.detail}"
