"""Zero-emission lawn and garden: all but its grid of equipment in which it differs from another program."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from django import forms

from projects.models import Estimate, Round
from projects.programs.base import OTHER_FUND_FIELDS, Counted, Program, Written, cap_field
from projects.programs.equipment_form import EQUIPMENT_COLUMNS, EquipmentForm, as_typed, boxes_in, numbered
from projects.programs.vouchers.lawn_garden import EquipmentVouchers, caps
from quantifier import formats
from quantifier.methods import lawn_garden
from quantifier.methods.calculation import InputError
from quantifier.methods.factors import FactorSet
from quantifier.methods.lawn_garden import Equipment
from quantifier.methods.lawn_garden.tables import CATEGORIES
from quantifier.methods.measures import Figure, Measure, ratio
from quantifier.spreadsheets.tables.calculation_book import Formulas


class _DraftForm(EquipmentForm):
    def __init__(self, data: Any, *, draft: Estimate, award: Estimate | None) -> None:
        super().__init__(
            data, factor_set=draft.factor_set.load(), awarded=LAWN_GARDEN.entered(award) if award else None
        )
        self.draft = draft
        self.from_vouchers = draft.ledger_change is not None
        if self.from_vouchers:
            for name in self.names_of():
                del self.fields[name]

    @property
    def figure_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in (*self.names_of(), *OTHER_FUND_FIELDS) if name in self.fields]

    def kept_as_typed(self) -> Iterable[str]:
        """A category with one faulty box is not stored, so its other boxes are kept too."""
        return [*self.errors, *self.names_of(self.faulty_categories)]

    def entered(self) -> list[Equipment]:
        return LAWN_GARDEN.entered(self.draft) if self.from_vouchers else self.equipment

    def calculate(self) -> lawn_garden.Benefits:
        self.equipment = self.entered()
        return super().calculate()


class LawnGarden(Program):
    rules = {
        "cost_effectiveness_limit": cap_field("Cost-effectiveness cap ($ per weighted ton)"),
        "handheld_cap": cap_field("Chainsaws and trimmers"),
        "blower_cap": cap_field("Leaf blowers and vacuums"),
        "walk_behind_cap": cap_field("Walk-behind mowers"),
        "ride_on_cap": cap_field("Ride-on and standing-ride mowers"),
    }
    draft_form = _DraftForm
    answer = "equipment"
    funds_field = "counts"
    relation = "equipment_lines"
    line_columns = ("category", *EQUIPMENT_COLUMNS)
    kinds = CATEGORIES
    vouchers = EquipmentVouchers()
    count = lawn_garden.UNITS
    headline = lawn_garden.WEIGHTED
    summed = (*lawn_garden.REDUCTIONS, lawn_garden.ANNUAL_COST)

    def entered(self, estimate: Estimate) -> list[Equipment]:
        return [line.equipment for line in estimate.equipment_lines.all()]

    def store(self, draft: Estimate, entered: Iterable[Equipment]) -> None:
        """Replaces a draft's lines. Its grants and administration become its program funds."""
        given = list(entered)
        lines = draft.equipment_lines
        checked = lawn_garden.merged(lawn_garden.checked(each, draft.factor_set.load()) for each in given if each.count)
        lines.all().delete()
        lines.bulk_create(lines.model(estimate=draft, **vars(each)) for each in checked)
        draft.program_funds = sum((each.grant for each in given if each.grant), draft.admin_costs or Decimal(0))
        draft.save(update_fields=["program_funds"])

    def typed(self, draft: Estimate) -> dict[str, str]:
        return as_typed(self.entered(draft))

    def from_calculator(self, query: Mapping[str, Any]) -> dict[str, str] | None:
        own = boxes_in(query)
        return {name: query[name] for name in own if query[name]} if own else None

    def refused(self, estimate: Estimate, factor_set: FactorSet) -> Iterator[Equipment]:
        for equipment in self.entered(estimate):
            try:
                lawn_garden.checked(equipment, factor_set)
            except InputError:
                yield equipment

    def why_refused(self, line: Equipment, version: object) -> str:
        return f"{str(line).lower()} with a life that {version} does not allow"

    def set_aside(self, draft: Estimate, line: Equipment) -> None:
        draft.faulty_input = (
            as_typed(e for e in self.entered(draft) if e.category == line.category) | draft.faulty_input
        )
        draft.equipment_lines.filter(category=line.category).delete()

    def benefits(self, estimate: Estimate, factor_set: FactorSet, without: Sequence[Any]) -> lawn_garden.Benefits:
        equipment = (each for each in self.entered(estimate) if each not in without)
        return lawn_garden.estimate(equipment, factor_set, estimate.funds.other, estimate.admin_costs or Decimal(0))

    def row(self, line: lawn_garden.EquipmentResult) -> dict[str, Any]:
        grant = line.equipment.grant
        return vars(line.equipment) | {"grant": None if grant is None else float(grant)}

    def details(self, estimate: Estimate) -> dict[str, str]:
        lines = (f"{each}: {each.project_life} years, {formats.money(each.grant)}" for each in self.entered(estimate))
        return {"Project lives and grants": "\n".join(lines)}

    def cap(self, funding_round: Round, category: str) -> Decimal | None:
        return caps(funding_round).get(category)

    def caps(self, line: lawn_garden.EquipmentResult, funding_round: Round) -> list[Decimal | None]:
        return [self.cap(funding_round, line.equipment.category)] * 2

    def missing(self, draft: Estimate) -> Iterator[tuple[str, bool, str]]:
        for line, each in numbered(self.entered(draft)):
            yield f"grant_{line}", each.grant is None, f"Enter the grant for {str(each).lower()}, or 0."

    def cautions(self, benefits: lawn_garden.Benefits, funding_round: Round) -> Iterator[str]:
        cost = benefits.cost_effectiveness.value
        limit = funding_round.cost_effectiveness_limit
        if cost and limit and cost > limit:
            yield f"At {formats.money(cost)} a weighted ton, this is over the round's limit of {formats.money(limit)}."
        for line in benefits.lines:
            each = (line.equipment.grant or Decimal(0)) / line.count
            if (cap := self.cap(funding_round, line.equipment.category)) and each > cap:
                yield f"{line.type} get {formats.money(each)} each, over the round's cap of {formats.money(cap)}."

    def write_sheet(self, start: Callable[..., Any], formulas: Formulas, estimate: Estimate, benefits: Any) -> Written:
        sheet = start(48, *[15] * 5)
        row = 2
        formulas.add_calculation(benefits, sheet.name)
        for matrix in benefits.matrices:
            row = formulas.add_matrix(sheet, row + 1, matrix)
        cells = {measure.key: formulas.text(result) for measure, result in benefits.total.results.items()}
        return sheet, row + 1, cells, cells[lawn_garden.GRANT.key]

    def counted(self, factor_set: FactorSet, *columns: Any) -> Counted:
        benefits = lawn_garden.estimate([line := Equipment(*columns)], factor_set)
        return line.category, line.count, tuple(benefits.total.results[m].value for m in self.summed), benefits.notes

    def cost(self, funds: Decimal, total_of: Callable[[Measure], Decimal | None]) -> Figure:
        return Figure(lawn_garden.COST_EFFECTIVENESS, ratio(total_of(lawn_garden.ANNUAL_COST), total_of(self.headline)))


LAWN_GARDEN = LawnGarden(
    lawn_garden.METHOD,
    name="Zero-Emission Lawn and Garden",
    work="lawn and garden equipment",
    item="unit",
    type_heading="Category",
    ratios_heading="Cost-effectiveness",
    period="Exhaust avoided each year, and over the project life.",
    fund="",
    paid_as="grants",
    description_hint="Who it serves and how the old equipment is collected. Leave out households' names and addresses.",
    has_vouchers=True,
    in_brief="Each unit replaces gasoline equipment with electric. The reduction is the exhaust that the old unit "
    "would have given off, from its emission rate, power and hours of use. These are estimates, not measurements.",
    reported_from=", from counts that you enter or from your vouchers",
    mix="types or project lives",
    headline_unit="weighted ton a year",
)
