"""The calls that need no token."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.utils import timezone
from ninja import Query, Router

from factors.models import FactorSetVersion
from projects.api import schemas
from projects.api.base import FieldError, anyone, api, as_records, as_text, paged
from projects.api.schemas import answers
from projects.calculators.methods import calculate
from projects.calculators.output import as_document
from projects.calculators.views import usual_version
from projects.calculators.writers import calculation_document
from quantifier.methods import hearths, inventory, lawn_garden, woodsmoke
from quantifier.methods.factors import FactorSet
from quantifier.methods.woodsmoke import co_benefits
from quantifier.spreadsheets.cells.columns import Column
from quantifier.spreadsheets.cells.numbers import NumberError, parse_dollars
from quantifier.spreadsheets.problems import FileError
from quantifier.spreadsheets.tables import hearths_file, inventory_file, lawn_garden_file
from quantifier.spreadsheets.tables.inventory_extras import read_baseline, read_forecast
from quantifier.spreadsheets.tables.woodsmoke_file import read_change_outs

router = Router(auth=anyone, tags=["Open to anyone"])

_SURVEY = {"wood_device_pct": 28, "fireplace_pct": 78.125, "stove_pct": 12.5, "pellet_pct": 9.375, "use_pct": 41}
_EXAMPLES: dict[str, dict[str, Any]] = {
    woodsmoke.METHOD: {
        "rows": [{"old_device": "uncertified", "new_device": "heat-pump", "count": 7}],
        "program_funds": 35000,
    },
    lawn_garden.METHOD: {"rows": [{"category": "commercial-chainsaw", "count": 40, "project_life": 4}]},
    hearths.METHOD: {
        "rows": [{"dwelling_units": 100, "location": "Great Basin Valleys", "housing_type": "multi-family"}]
    },
    inventory.METHOD: {"rows": [{"county": "Tulare", "homes": 114640, **_SURVEY, "stove_cords": 2.4}]},
}


def _named(columns: Sequence[Column]) -> str:
    required, optional = (", ".join(c.key for c in columns if c.required == wanted) for wanted in (True, False))
    return f"Each row needs {required}, and may have {optional}."


_COLUMNS = {
    woodsmoke.METHOD: "Each row needs old_device and new_device. With no count, each row is one change-out.",
    lawn_garden.METHOD: _named((*lawn_garden_file.COLUMNS, lawn_garden_file.GRANT_EACH)),
    hearths.METHOD: _named(hearths_file.COLUMNS),
    inventory.METHOD: _named(inventory_file.COLUMNS),
}


def _factor_set(method: str, reference: str | None) -> FactorSet:
    versions = FactorSetVersion.objects.readable().filter(method=method)
    version = versions.named(as_text(reference, "factors")) if reference else usual_version(method)
    if version is None:
        known = ", ".join(dict.fromkeys(versions.published().values_list("name", flat=True)))
        raise FieldError([("factors", f"There is no such {method} factor set. Use one of: {known}.")])
    return version.load()


def _dollars(value: object, field: str) -> Decimal | None:
    try:
        return parse_dollars(text) if (text := as_text(value, field)) else None
    except NumberError as error:
        raise FieldError([(field, str(error))]) from error


def _extra(method: str, field: str, rows: Any) -> Any:
    if not rows:
        return None
    if method != inventory.METHOD:
        raise FieldError([(field, "This is for the inventory only.")])
    try:
        records = as_records(rows)
        return read_baseline(records) if field == "baseline" else read_forecast(records)
    except FileError as error:
        raise FieldError((field, str(problem)) for problem in error.problems) from error


def _estimate(method: str, payload: schemas.EstimateRequest) -> dict[str, Any]:
    factor_set = _factor_set(method, payload.factors)
    records = as_records(payload.rows)
    given = {field: _dollars(getattr(payload, field), field) for field in ("program_funds", "total_funds")}
    extras = {field: _extra(method, field, getattr(payload, field)) for field in ("baseline", "forecast")}
    if method != woodsmoke.METHOD:
        if unwanted := [field for field, dollars in given.items() if dollars is not None]:
            raise FieldError((field, "This is for woodsmoke only.") for field in unwanted)
        return calculation_document(calculate(records, factor_set, **extras))
    try:
        funds = woodsmoke.Funds.within(given["program_funds"] or Decimal(0), given["total_funds"])
    except ValueError as error:
        raise FieldError([("total_funds", f"This {error}")]) from error
    read = read_change_outs(records, factor_set, timezone.localdate())
    benefits = woodsmoke.estimate(read.counts, funds, factor_set)
    return as_document(benefits, co_benefits.estimate(benefits), read)


def _add_estimate(method: str) -> None:
    @router.post(
        f"/estimates/{method}",
        response=answers(schemas.Calculation, 400, 413, 422),
        operation_id=f"estimate_{method.replace('-', '_')}",
        url_name=f"estimate-{method}",
        summary=f"Apply the {method} method",
        description=f"Gives the same JSON as `quantifier estimate {method}`, and stores nothing. {_COLUMNS[method]}",
        openapi_extra={"requestBody": {"content": {"application/json": {"example": _EXAMPLES[method]}}}},
    )
    def estimate(request: HttpRequest, payload: schemas.EstimateRequest) -> HttpResponse:
        return api.create_response(request, _estimate(method, payload), status=200)


for _method in _EXAMPLES:
    _add_estimate(_method)


def _version(version: FactorSetVersion) -> dict[str, Any]:
    return {name: getattr(version, name) for name in schemas.FactorSet.model_fields}


@router.get("/factor-sets", response=answers(schemas.Page[schemas.FactorSet], 422), url_name="factor-sets")
def list_factor_sets(request: HttpRequest, paging: Query[schemas.Paging]) -> dict[str, Any]:
    """Every version that has been published, retired ones included."""
    return paged(request, paging, FactorSetVersion.objects.readable(), _version)


@router.get("/factor-sets/{reference}", response=answers(schemas.FactorSetWithFactors, 404), url_name="factor-set")
def read_factor_set(request: HttpRequest, reference: str) -> dict[str, Any]:
    """A factor set, with each factor's unit, basis and source. A name alone gives the set's newest version."""
    version = FactorSetVersion.objects.readable().named(reference)
    if version is None:
        raise Http404
    factors = [
        address._asdict() | vars(factor) | {"basis": factor.basis.value} for address, factor in version.load().cells()
    ]
    return _version(version) | {"factors": factors}
