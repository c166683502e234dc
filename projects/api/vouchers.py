"""A project's vouchers."""

from collections.abc import Mapping
from typing import Any, Literal
from uuid import uuid4

from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404
from ninja import Query, Router

from projects import state
from projects.api import schemas
from projects.api.base import FieldError, TokenRequest, as_records, as_text, paged
from projects.api.schemas import answers
from projects.importing import vouchers as importing
from projects.ledger import writing
from projects.ledger.checks import voucher_findings
from projects.ledger.keys import stored_keys
from projects.ledger.reading import Ledger
from projects.ledger.saved import current_vouchers
from projects.ledger.writing import ChangeRequest
from projects.models import Project
from projects.state import permissions
from quantifier.errors import RefusedError
from quantifier.formats import money
from quantifier.spreadsheets.opening.personal import SHARED_TEXTS
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.problems import FileError
from quantifier.spreadsheets.writing import guarded
from quantifier.vouchers.data import VoucherData
from quantifier.vouchers.fields import YES
from quantifier.vouchers.stages import VoucherStatus

router = Router(tags=["With a token"])

_EXAMPLE = {
    "voucher_id": "V-1",
    "installed_on": "2025-03-01",
    "old_device": "fireplace",
    "new_device": "pellet",
    "amount": 2500,
}
_FIELDS = (*VoucherData._fields, "priority_counted")
_Stage = Literal["waiting", "issued", "installed", "paid", "expired", "cancelled", "all"]
_Vouchers = schemas.Page[schemas.Voucher]


def _page(request: TokenRequest, paging: schemas.Paging, vouchers: QuerySet[Any]) -> dict[str, Any]:
    return paged(request, paging, vouchers.order_by("key").values(*_FIELDS), _as_sent)


def _as_sent(voucher: dict[str, Any]) -> dict[str, Any]:
    return voucher | {"denied": bool(voucher["denied"])}


def _as_read(row: Mapping[str, object]) -> Mapping[str, object]:
    """`denied` is the one field that is true or false."""
    if isinstance(row.get("denied"), bool):
        return {**row, "denied": YES if row["denied"] else ""}
    return row


@router.get("/projects/{reference}/vouchers", response=answers(_Vouchers, 401, 404, 422), url_name="vouchers")
def list_vouchers(
    request: TokenRequest, reference: str, paging: Query[schemas.Paging], stage: _Stage | None = None
) -> dict[str, Any]:
    """The ledger as it stands. Only for the lead district, once the project has its award.

    Without `stage`, it lists the vouchers that have an install date, void ones included.
    """
    project, _ = permissions.get_own_awarded_project(request.auth, reference)
    vouchers = Ledger.now(project).every()
    if stage is None:
        vouchers = vouchers.filter(installed_on__isnull=False)
    elif stage != "all":
        vouchers = vouchers.filter(stage=stage)
    return _page(request, paging, vouchers)


@router.post(
    "/projects/{reference}/vouchers",
    response=answers(schemas.Upserted, 400, 401, 404, 409, 413, 422),
    url_name="vouchers",
    openapi_extra={"requestBody": {"content": {"application/json": {"example": {"rows": [_EXAMPLE]}}}}},
)
@transaction.atomic
def upsert_vouchers(request: TokenRequest, reference: str, payload: schemas.Upsert) -> dict[str, Any]:
    """Adds vouchers, or changes those with the same voucher_id: all, or none.

    A field that is left out keeps its value, and null empties it. Sending the same rows again changes nothing.
    """
    project, _ = permissions.get_own_awarded_project(request.auth, reference)
    award = state.lock(project).award
    assert award, "an award is never taken away"
    factor_set = award.factor_set.load()
    reason = as_text(payload.reason, "reason")
    rows = _over_saved(project, as_records(list(map(_as_read, payload.rows))))
    table = importing.read(project, rows, factor_set, Choices())
    if table.problems:
        raise FileError(table.problems)
    if skipped := set(range(len(payload.rows))) - {row.number - 1 for row in table.rows}:
        raise FieldError((f"rows.{place}", "This is not a voucher.") for place in sorted(skipped))
    plan = importing.plan(project, table, factor_set, overwrites=True)
    if plan.reported.refusal:
        raise RefusedError(plan.reported.refusal)
    if plan.short and not payload.beyond_free:
        raise RefusedError(f"{writing.OvercommittedError(plan.short)} Send beyond_free to confirm that.")
    saving = bool(plan.new or plan.changed) and not payload.dry_run
    if saving:
        summary = f"Sent through the API: {len(plan.new):,} new, {len(plan.changed):,} changed"
        change_request = ChangeRequest(
            user=request.auth, token=uuid4(), summary=summary, reason=reason, beyond_free=plan.short
        )
        try:
            writing.save_change(project, plan.edits(), change_request)
        except writing.ReasonNeededError as error:
            raise FieldError([("reason", str(error))]) from error
    counts = {"new": len(plan.new), "changed": len(plan.changed), "unchanged": plan.unchanged}
    notes = list(table.notes)
    if plan.shortfall and not plan.short:
        notes.append(f"This spends {money(plan.shortfall)} more than is available.")
    return counts | {"saved": saving, "notes": notes}


def _over_saved(project: Project, records: list[dict[str, str]]) -> list[dict[str, str]]:
    """The rows made whole from the saved vouchers. Unlike a spreadsheet's, they need not have the same columns."""
    fields = [name for name in project.program.vouchers.layout.exported if name in VoucherData._fields]
    fields.append("denied")
    _refuse_unknown_fields(records, fields)
    keys = stored_keys(project, (record.get("voucher_id", "") for record in records))
    saved = current_vouchers(project, key__any=keys)
    rows = []
    for key, record in zip(keys, records, strict=True):
        before = saved[key].record._asdict() if key in saved else dict.fromkeys(VoucherData._fields)
        texts = _still_holding(before, record) | record
        # The reader takes one apostrophe off such text, as a CSV export adds one.
        rows.append({name: guarded(texts[name]) if name in SHARED_TEXTS else texts[name] for name in fields})
    return rows


def _refuse_unknown_fields(records: list[dict[str, str]], fields: list[str]) -> None:
    """Another program's field may be sent, as long as it is empty."""
    known = {*fields, "priority_counted"}
    unknown = []
    for place, record in enumerate(records):
        for name, text in record.items():
            if name not in known and (text or name not in _FIELDS):
                unknown.append(f"rows.{place}.{name}")
    if unknown:
        raise FieldError((field, f"A voucher has only these fields: {', '.join(fields)}.") for field in unknown)


def _still_holding(before: dict[str, Any], record: dict[str, str]) -> dict[str, str]:
    """A saved voucher's values as text, with those emptied that depend on something that the row changes."""
    texts = {name: "" if value is None else str(value) for name, value in before.items()}
    for name, dependent in (("old_device", "old_form"), ("new_device", "new_form"), ("priority", "other_priorities")):
        if record.get(name, before[name]) != before[name]:
            texts[dependent] = ""
    # Where a row says nothing of where it stands, the saved stage follows its dates.
    texts["stage"] = ""
    if before["status"] != VoucherStatus.VOID or "stage" in record:
        texts["status"] = ""
    return texts


@router.get("/projects/{reference}/checks", response=answers(list[schemas.Finding], 401, 404), url_name="checks")
def check_vouchers(request: TokenRequest, reference: str) -> list[dict[str, Any]]:
    """What the checks find in the ledger as it stands, such as amounts over the round's caps."""
    project, award = permissions.get_own_awarded_project(request.auth, reference)
    findings = voucher_findings(Ledger.now(project), award)
    return [{name: getattr(finding, name) for name in schemas.Finding.model_fields} for finding in findings]


@router.get(
    "/projects/{reference}/estimates/{number}/vouchers",
    response=answers(_Vouchers, 401, 404, 422),
    url_name="reported-vouchers",
)
def list_reported_vouchers(
    request: TokenRequest, reference: str, number: int, paging: Query[schemas.Paging]
) -> dict[str, Any]:
    """The vouchers that a report counted, as they were then. For anyone who can see the report."""
    ledger = Ledger.of(permissions.get_estimate(request.auth, reference, number))
    if ledger is None:
        raise Http404
    return _page(request, paging, ledger.counted())
