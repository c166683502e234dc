"""The voucher ledger. Nothing in it is ever overwritten, so it can be read as it stood after any change."""

from collections.abc import Iterable
from datetime import date
from typing import Any

import pgtrigger
from django.db import models
from django.db.models import Q

from projects.models.project import Project
from quantifier import triggers
from quantifier.accounts.models import ActorStamped, District
from quantifier.california import PRIORITIES
from quantifier.vouchers.data import VoucherData
from quantifier.vouchers.fields import FORMS, LONGEST_ID, LONGEST_MODEL, LONGEST_NAME, RATE_PLACES, YES_OR_NO
from quantifier.vouchers.priorities import category_labels
from quantifier.vouchers.stages import STAGE_LABELS, STATUS_LABELS, STATUS_OF, VoucherStage, VoucherStatus

STILL_CURRENT = 2**31 - 1
# Such as with a dash for a hyphen. Only these few can look like another.
HAS_ODD_KEY = Q(key__regex="[^ -~]")


class LedgerChange(ActorStamped):
    """One edit or one import."""

    class Source(models.TextChoices):
        """Where a change came from. It is empty for the API and other programs."""

        FORM = "form"
        IMPORT = "import"
        UNDO = "undo"

    project = models.ForeignKey(Project, models.PROTECT, related_name="ledger_changes")
    number = models.PositiveIntegerField()  # within the project
    # The token comes with the form, and the fingerprint is of what was sent. A repeated click has the same of both.
    token = models.UUIDField()
    fingerprint = models.CharField(max_length=64, blank=True, db_default="")
    source = models.CharField(max_length=8, choices=Source, blank=True, db_default="")
    undoes = models.PositiveIntegerField(null=True, blank=True)  # the number of an import
    summary = models.TextField()
    reason = models.TextField(blank=True)
    corrections = models.PositiveIntegerField(default=0)  # vouchers changed that an approved report had covered
    opening = models.JSONField(null=True, blank=True)  # the opening balance as of this change: see ledger.opening

    class Meta:
        ordering = ["-number"]
        constraints = [
            models.UniqueConstraint(name="ledger_change_number", fields=["project", "number"]),
            models.UniqueConstraint(name="ledger_change_made_once", fields=["project", "token", "fingerprint"]),
        ]
        triggers = triggers.append_only()

    def __str__(self) -> str:
        return self.summary

    @property
    def is_import(self) -> bool:
        return self.source == self.Source.IMPORT


def _in_an_open_change(name: str, operation: pgtrigger.core.Operation, column: str) -> pgtrigger.Trigger:
    """A trigger that lets vouchers be written only as part of a change that no report has frozen.

    It runs once for each statement, so that large imports stay quick. It also stands in for a foreign key.
    """
    return pgtrigger.Trigger(
        name=name,
        level=pgtrigger.Statement,
        when=pgtrigger.After,
        operation=operation,
        referencing=pgtrigger.Referencing(new="written"),  # type: ignore[no-untyped-call]
        func=f"""
            IF EXISTS (
                SELECT FROM (SELECT DISTINCT project_id, {column} AS number FROM written) AS used
                WHERE NOT EXISTS (
                    SELECT FROM projects_ledgerchange WHERE project_id = used.project_id AND number = used.number
                ) OR EXISTS (
                    SELECT FROM projects_estimate
                    WHERE project_id = used.project_id AND revision IS NOT NULL AND ledger_change >= used.number
                )
            ) THEN
                RAISE EXCEPTION 'Reported vouchers are frozen: write vouchers only as part of a new ledger change';
            END IF;
            RETURN NULL;
        """,
    )


def is_reported_in(report: Any) -> Q:
    """Matches the voucher versions whose facts this report counted, though their bookkeeping may be newer."""
    has_same_facts = Q(added_in__lte=report.ledger_change) | Q(facts_from__lte=report.ledger_change)
    return has_same_facts & is_installed_by(report.as_of)


def is_installed_by(day: date | None) -> Q:
    """Matches the vouchers that count as of a day, or with None as of now."""
    is_active = Q(status=VoucherStatus.ACTIVE)
    return is_active & Q(installed_on__lte=day) if day else is_active


class VoucherQuerySet(models.QuerySet["Voucher"]):
    def current(self) -> "VoucherQuerySet":
        return self.filter(replaced_in=STILL_CURRENT)

    def superseded(self) -> "VoucherQuerySet":
        return self.filter(replaced_in__lt=STILL_CURRENT)

    def as_of_change(self, number: int) -> "VoucherQuerySet":
        """The versions that were in force just after this ledger change."""
        return self.filter(added_in__lte=number, replaced_in__gt=number)

    def with_keys(self, keys: Iterable[str]) -> "VoucherQuerySet":
        return self.filter(key__any=list(keys))

    def with_odd_keys(self) -> "VoucherQuerySet":
        return self.filter(HAS_ODD_KEY)

    def not_void(self) -> "VoucherQuerySet":
        return self.exclude(status=VoucherStatus.VOID)


class Voucher(models.Model):
    """One version of a voucher, in force from change `added_in` until `replaced_in`. It holds no name or address."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="vouchers", db_index=False, db_constraint=False)
    key = models.TextField(db_collation="C")  # see voucher_key
    added_in = models.PositiveIntegerField()
    replaced_in = models.PositiveIntegerField(db_default=STILL_CURRENT)
    # Where only its bookkeeping differs from the version before: the change since which a report would see no other.
    facts_from = models.PositiveIntegerField(null=True)

    voucher_id = models.CharField(max_length=LONGEST_ID)
    installed_on = models.DateField(null=True)
    old_device = models.CharField(max_length=40)
    old_form = models.CharField(max_length=8, choices=FORMS, blank=True)
    new_device = models.CharField(max_length=40)
    new_form = models.CharField(max_length=8, choices=FORMS, blank=True)
    make_model = models.CharField(max_length=LONGEST_MODEL, blank=True)
    certified_g_per_hr = models.DecimalField(max_digits=6, decimal_places=RATE_PLACES, null=True)
    county = models.CharField(max_length=40, blank=True)
    census_tract = models.CharField(max_length=11, blank=True)
    amount = models.DecimalField(max_digits=9, decimal_places=2, null=True)
    total_cost = models.DecimalField(max_digits=9, decimal_places=2, null=True)
    priority = models.CharField(max_length=30, choices=PRIORITIES, blank=True)
    old_device_destroyed_on = models.DateField(null=True)
    retention_agreement_on = models.DateField(null=True)
    status = models.CharField(max_length=8, choices=STATUS_LABELS)
    other_priorities = models.CharField(max_length=100, blank=True, db_default="")
    stage = models.CharField(max_length=10, choices=STAGE_LABELS, db_default=VoucherStage.INSTALLED)
    applied_on = models.DateField(null=True)
    issued_on = models.DateField(null=True)
    expires_on = models.DateField(null=True)
    paid_on = models.DateField(null=True)
    retailer = models.CharField(max_length=LONGEST_NAME, blank=True, db_default="")
    payment_reference = models.CharField(max_length=LONGEST_NAME, blank=True, db_default="")
    primary_heat = models.CharField(max_length=3, choices=YES_OR_NO, blank=True, db_default="")
    category = models.CharField(max_length=40, blank=True, db_default="")
    units = models.PositiveIntegerField(null=True)
    project_life = models.PositiveSmallIntegerField(null=True)
    denied = models.CharField(max_length=3, blank=True, db_default="")

    objects = VoucherQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(name="odd_voucher_keys", fields=["project"], condition=HAS_ODD_KEY)]
        constraints = [
            models.UniqueConstraint(name="one_voucher_version", fields=["project", "key", "replaced_in"]),
            models.CheckConstraint(name="voucher_money", condition=Q(amount__gte=0) & Q(total_cost__gte=0)),
            models.CheckConstraint(
                name="voucher_stage",
                condition=Q(*(Q(stage=stage, status=status) for stage, status in STATUS_OF.items()), _connector=Q.OR),
            ),
            models.CheckConstraint(
                name="voucher_has_what_its_stage_needs",
                condition=(~Q(status=VoucherStatus.ACTIVE) | Q(installed_on__isnull=False))
                & (
                    Q(stage__in=[VoucherStage.WAITING, VoucherStage.EXPIRED, VoucherStage.CANCELLED])
                    | Q(amount__isnull=False)
                ),
            ),
        ]
        triggers = [
            pgtrigger.ReadOnly(name="frozen_but_for_its_end", exclude=["replaced_in"]),
            pgtrigger.Protect(
                name="ends_once", operation=pgtrigger.Update, condition=~pgtrigger.Q(old__replaced_in=STILL_CURRENT)
            ),
            pgtrigger.Protect(name="never_deleted", operation=pgtrigger.Delete),
            _in_an_open_change("added_in_an_open_change", pgtrigger.Insert, "added_in"),
            _in_an_open_change("replaced_in_an_open_change", pgtrigger.Update, "replaced_in"),
            triggers.no_truncate(),
        ]

    def __str__(self) -> str:
        return self.voucher_id

    @property
    def other_priority_labels(self) -> str:
        return category_labels(self.other_priorities)

    @property
    def record(self) -> VoucherData:
        return VoucherData._make(getattr(self, name) for name in VoucherData._fields)


class ImportChoice(models.Model):
    """What a district said that one of its column headings, or one of its wordings, means."""

    district = models.ForeignKey(District, models.PROTECT, related_name="import_choices")
    scope = models.CharField(max_length=40)  # a kind of file for a heading; a column for a wording
    text = models.TextField()  # see wording_key
    meaning = models.CharField(max_length=60, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_import_choice", fields=["district", "scope", "text"])]

    def __str__(self) -> str:
        return f"{self.text}: {self.meaning}"


@models.Field.register_lookup
class AnyOf(models.Lookup):
    """The `__any` lookup: `__in` sent as one array, which stays quick with a hundred thousand values."""

    lookup_name = "any"
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, tuple[Any, ...]]:
        column, parameters = self.process_lhs(compiler, connection)
        return f"{column} = ANY(%s)", (*parameters, self.rhs)
