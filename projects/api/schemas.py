"""What the API takes and gives. Numbers are unrounded, and null means not available."""

from datetime import date, datetime
from typing import Annotated, Any, Generic, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, WithJsonSchema

MOST_ROWS = 5000
_MOST_COLUMNS = 60

T = TypeVar("T")
Cell = Annotated[Any, WithJsonSchema({"type": ["string", "number", "null"]})]
Rows = Annotated[
    list[Annotated[dict[str, Cell], Field(max_length=_MOST_COLUMNS)]],
    Field(min_length=1, max_length=MOST_ROWS, description="One object for each row, keyed by column name."),
]
Figures = dict[str, float | None]


class Problem(BaseModel):
    field: str = Field(description="Such as rows.0.count. Rows are counted from 0.")
    message: str


class Refusal(BaseModel):
    detail: str
    errors: list[Problem]


def answers(success: Any, *refusals: int) -> dict[int, Any]:
    statuses = {*refusals, 429}
    if 401 in statuses:
        statuses.add(403)
    return {200: success} | dict.fromkeys(sorted(statuses), Refusal)


class Paging(BaseModel):
    page: int = Field(1, ge=1, le=10**9)
    page_size: int = Field(100, ge=1, le=1000)


class Page(BaseModel, Generic[T]):
    count: int = Field(description="On all pages together.")
    next: str | None = Field(description="The address of the next page.")
    items: list[T]


class EstimateRequest(BaseModel):
    model_config = ConfigDict(extra="forbid")

    rows: Rows
    factors: str | None = Field(None, description="A factor set's name, or an exact version such as hearths.v1.")
    program_funds: Cell = Field(None, description="Dollars. Woodsmoke only.")
    total_funds: Cell = Field(None, description="The program funds plus other GGRF dollars. Woodsmoke only.")
    baseline: Rows | None = Field(None, description="Inventory only. Rows of county, code and any result columns.")
    forecast: Rows | None = Field(None, description="Inventory only. Rows of year, code, growth, control and county.")


class Calculation(BaseModel):
    factor_set: str
    factor_set_version: int
    rows: list[dict[str, Any]]
    totals: dict[str, Any]
    notes: list[str]
    vouchers: list[dict[str, Any]] | None = Field(None, description="Only for a list of vouchers.")
    stages: dict[str, dict[str, Any]] | None = Field(None, description="Likewise: the `count` and `amount` at each.")


class FactorSet(BaseModel):
    reference: str
    name: str
    version: int
    method: str
    title: str
    status: Literal["published", "retired"]
    citation: str
    published_at: datetime


class Factor(BaseModel):
    table: str
    row: str
    column: str
    value: float
    unit: str
    basis: Literal["published", "reconstructed", "assumed"]
    source: str


class FactorSetWithFactors(FactorSet):
    factors: list[Factor]


class Estimate(BaseModel):
    number: int = Field(description="Within its project.")
    stage: Literal["awarded", "implemented"]
    kind: str
    revision: int | None = Field(description="Null for a draft.")
    status: str
    factor_set: str
    as_of: date | None
    submitted_at: datetime | None = Field(description="Null for a draft, and for what was imported.")
    name: str = Field(description="As the site shows it, such as `Amendment 1`.")
    origin: str = Field(
        description="Empty if the district entered it. Otherwise `paper`, `imported`, "
        "or a reviewer's `reduction`, `cancellation` or `closure`."
    )
    entered_by: str | None = Field(description="Who brought it here, if it has an origin.")
    entered_at: datetime | None
    dated: date | None = Field(description="When the paper came in, or the day from which an import counts.")
    admin_costs: float = Field(description="Part of the program funds.")
    rows: list[dict[str, Any]]
    totals: Figures
    notes: list[str]
    pdf: str


class Money(BaseModel):
    """first_award + amended_by - reduced_by = awarded = spent - overspent + returned_unspent + not_yet_spent."""

    first_award: float
    amended_by: float = Field(description="Negative if amendments lowered the award.")
    reduced_by: float
    awarded: float
    spent: float
    overspent: float
    returned_unspent: float
    not_yet_spent: float
    returned: float = Field(description="All that went back to the round: `reduced_by` and `returned_unspent`.")


class Project(BaseModel):
    reference: str
    title: str
    status: str
    origin: str = Field(description="That of its first estimate.")
    method: str
    round: int
    round_name: str
    district: str
    districts_served: list[str]
    award: Estimate | None = Field(description="The approved awarded estimate that counts.")
    report: Estimate | None = Field(description="The approved report that counts.")
    money: Money | None = Field(description="Null without an award.")


class Voucher(BaseModel):
    voucher_id: str
    installed_on: date | None
    old_device: str
    old_form: str
    new_device: str
    new_form: str
    make_model: str
    certified_g_per_hr: float | None
    county: str
    census_tract: str
    amount: float | None
    total_cost: float | None
    priority: str
    old_device_destroyed_on: date | None
    retention_agreement_on: date | None
    status: str = Field(
        description="Only `active` counts. Waiting and issued are `pending`; expired and canceled, `void`."
    )
    priority_counted: str = Field(description="The district's category, or else its tract's.")
    other_priorities: str = Field(description="Categories that apply besides `priority`, with commas between them.")
    stage: str = Field(description="waiting, issued, installed, paid, expired or `cancelled`.")
    applied_on: date | None
    issued_on: date | None
    expires_on: date | None
    paid_on: date | None
    retailer: str
    payment_reference: str
    primary_heat: str = Field(description="Whether the old device was the home's primary heat: yes, no, or empty.")
    category: str = Field(description="Lawn and garden only, like `units` and `project_life`.")
    units: int | None
    project_life: int | None
    denied: bool = Field(False, description="Whether the application was turned down. Its stage is then `cancelled`.")


class Upsert(BaseModel):
    model_config = ConfigDict(extra="forbid")

    rows: Rows
    reason: str = Field("", max_length=2000, description="Needed to change a voucher that an approved report covers.")
    dry_run: bool = Field(False, description="Check and count, but save nothing.")
    beyond_free: bool = Field(False, description="Needed to issue more than is available.")


class Upserted(BaseModel):
    new: int
    changed: int
    unchanged: int
    saved: bool
    notes: list[str]


class Finding(BaseModel):
    code: str
    is_error: bool = Field(description="An error stops a report. A warning needs an explanation.")
    label: str
    detail: str


class Group(BaseModel):
    name: str
    awarded: Figures
    implemented: Figures


class County(BaseModel):
    name: str
    implemented: Figures


class Statewide(BaseModel):
    projects: int
    allocated: float | None = Field(description="In the rounds that have a budget. Null if none has.")
    returned: float
    awarded: Figures
    implemented: Figures
    priority_percent_of_voucher_funds: float | None
    by_district: list[Group] = Field(description="By lead district, awarded and implemented alike.")
    by_county: list[County] = Field(description="Where the work was done.")
    by_type: list[Group]
    by_round: list[Group]
    notes: list[str]
