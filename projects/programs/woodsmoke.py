"""The Woodsmoke Reduction Program: all in which it differs from another."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any

from django import forms
from xlsxwriter.utility import xl_col_to_name

from projects.models import Estimate, Round
from projects.programs.base import OTHER_FUND_FIELDS, Counted, Program, Written, cap_field
from projects.programs.change_out_form import FiguresForm, count_name, named_types
from projects.programs.vouchers.woodsmoke import ChangeOutVouchers, caps
from quantifier import formats
from quantifier.methods import woodsmoke
from quantifier.methods.factors import FactorSet
from quantifier.methods.fuel_prices import PRICE_FIELDS
from quantifier.methods.layout import Quantity
from quantifier.methods.measures import Figure, Measure, ratio, total
from quantifier.methods.woodsmoke import POLLUTANTS, Benefits, Counts, Funds, co_benefits
from quantifier.methods.woodsmoke.co_benefits import CoBenefits
from quantifier.methods.woodsmoke.devices import ChangeOutType
from quantifier.methods.woodsmoke.explanation import appendix
from quantifier.methods.woodsmoke.model import CORDS, COST
from quantifier.spreadsheets.tables.calculation_book import Formulas, number_format
from quantifier.spreadsheets.tables.vouchers.columns import EXPORTED
from quantifier.vouchers.fields import USUAL_G_PER_HR
from quantifier.web.forms import DollarField, QuantityField, TextField

_COST_PER_MTCO2E = Measure("program_dollars_per_mtco2e", "Cost per MTCO2e", "", "money")
# On its sheet: the count, then five factors, then five reductions. The totals come first.
_COUNT = 2
_FACTORS = 3
_REDUCTIONS = 8
_TOTALS_ROW = 4
_FIRST_LINE = 5


class _DraftForm(FiguresForm):
    program_funds = DollarField(
        label="Program GGRF funds requested",
        required=False,
        help_text="From the Woodsmoke Reduction Program's share of the Greenhouse Gas Reduction Fund (GGRF).",
    )
    prices_reason = TextField(
        label="Reason for local prices",
        rows=2,
        max_length=2000,
        required=False,
        help_text="Where they come from. The reviewer sees this.",
    )

    fund_fields = ["program_funds", *OTHER_FUND_FIELDS]
    other_funds: Callable[[], Decimal]

    def __init__(self, data: Any, *, draft: Estimate, award: Estimate | None) -> None:
        super().__init__(data, factor_set=draft.factor_set.load(), awarded=WOODSMOKE.entered(award) if award else None)
        self.draft = draft
        self.from_vouchers = draft.ledger_change is not None
        if draft.is_report:
            funds = self.fields["program_funds"]
            funds.label = "Program GGRF funds spent to date"
            funds.help_text = f"Awarded: {formats.money(award.program_funds if award else None)}."
        if self.from_vouchers:
            self.fund_fields = self.fund_fields[1:]
            for name in ("program_funds", *map(count_name, self.types)):
                del self.fields[name]
            self.types = []

    def funds(self) -> Funds:
        program = self.draft.program_funds if self.from_vouchers else self.cleaned_data.get("program_funds")
        return Funds(program or Decimal(0), self.other_funds())

    def counts(self) -> dict[ChangeOutType, int]:
        return WOODSMOKE.entered(self.draft) if self.from_vouchers else super().counts()

    entered = counts


class Woodsmoke(Program):
    rules = {
        "stove_cap": cap_field("Stove voucher cap"),
        "enhanced_stove_cap": cap_field("Enhanced stove voucher cap"),
        "heat_pump_cap": cap_field("Heat pump voucher cap"),
        "enhanced_heat_pump_cap": cap_field("Enhanced heat pump voucher cap"),
        "most_g_per_hr": QuantityField(
            Quantity("Highest certified g/hr", "g/hr", most=100, above_least=True), places=3, initial=USUAL_G_PER_HR
        ),
        "priority_target": QuantityField(
            Quantity("Percent of funds for priority populations", "percent", most=100), places=2
        ),
    }
    draft_form = _DraftForm
    answer = "counts"
    funds_field = "program_funds"
    vouchers = ChangeOutVouchers()
    imports_counts = True
    has_co_benefits = True
    relation = "lines"
    line_columns = ("old_device", "new_device", "count")
    count = woodsmoke.CHANGE_OUTS
    headline = woodsmoke.GHG
    summed = POLLUTANTS
    funds_class = Funds
    modeled_columns = {
        0: "Project Life Years",
        3: "Annual Project GHG Reductions",
        8: "Wood Burning Reduction Cords",
        9: "Energy Cost Savings",
    }
    modeled_notes = (
        "Project Life Years (an average), Annual Project GHG Reductions, Wood Burning Reduction Cords and Energy Cost "
        "Savings come from a model with reconstructed and assumed inputs. They are not official results.",
    )

    def entered(self, estimate: Estimate) -> dict[ChangeOutType, int]:
        return {ChangeOutType(line.old_device, line.new_device): line.count for line in estimate.lines.all()}

    def store(self, draft: Estimate, entered: Counts) -> None:
        lines = draft.lines
        lines.all().delete()
        lines.bulk_create(lines.model(estimate=draft, **vars(kind), count=n) for kind, n in entered.items() if n)

    def typed(self, draft: Estimate) -> dict[str, str]:
        return {count_name(kind): formats.quantity(count) for kind, count in self.entered(draft).items()}

    def from_calculator(self, query: Mapping[str, Any]) -> dict[str, str] | None:
        same = (*map(count_name, named_types(query)), "program_funds", *PRICE_FIELDS)
        names = {name: name for name in same} | {"other_funds": "other_amount_1"}
        return {theirs: text for ours, theirs in names.items() if (text := query.get(ours))} or None

    def refused(self, estimate: Estimate, factor_set: FactorSet) -> list[ChangeOutType]:
        eligible = woodsmoke.eligible_types(factor_set)
        return [kind for kind in self.entered(estimate) if kind not in eligible]

    def why_refused(self, line: ChangeOutType, version: object) -> str:
        return f"“{line}”, which {version} has no factors for"

    def set_aside(self, draft: Estimate, line: ChangeOutType) -> None:
        draft.faulty_input.setdefault(count_name(line), self.typed(draft)[count_name(line)])
        draft.lines.filter(**vars(line)).delete()

    def benefits(self, estimate: Estimate, factor_set: FactorSet, without: Sequence[Any]) -> Benefits:
        counts = {kind: count for kind, count in self.entered(estimate).items() if kind not in without}
        return woodsmoke.estimate(counts, estimate.funds, factor_set)

    def co_benefits(self, estimate: Estimate, benefits: Benefits) -> CoBenefits:
        return co_benefits.estimate(benefits, estimate.local_prices)

    def appendices(self, shown: Sequence[Benefits], bases: Sequence[Benefits]) -> list[Any]:
        return [appendix([line.type for each in shown for line in each.lines], each.factor_set) for each in bases]

    def row(self, line: woodsmoke.ChangeOutLine) -> dict[str, Any]:
        return vars(line.type) | {"count": line.count}

    def voucher_caps(self, funding_round: Round, is_heat_pump: bool) -> tuple[Decimal | None, Decimal | None]:
        return caps(funding_round, is_heat_pump)

    def caps(self, line: woodsmoke.ChangeOutLine, funding_round: Round) -> tuple[Decimal | None, Decimal | None]:
        return self.voucher_caps(funding_round, "heat-pump" in line.type.new_device)

    def check_rules(self, form: forms.BaseForm) -> None:
        for name in ("stove_cap", "heat_pump_cap"):
            higher = form.cleaned_data.get(f"enhanced_{name}")
            if higher and higher < (form.cleaned_data.get(name) or 0):
                form.add_error(f"enhanced_{name}", "An enhanced cap cannot be below the standard one.")

    def missing(self, draft: Estimate) -> list[tuple[str, bool, str]]:
        funds = "spent so far, or 0" if draft.is_report else "you request"
        return [
            ("program_funds", draft.program_funds is None, f"Enter the program funds {funds}."),
            ("prices_reason", bool(draft.local_prices) and not draft.prices_reason, "Say why you use local prices."),
        ]

    def write_sheet(self, start: Callable[..., Any], formulas: Formulas, estimate: Estimate, benefits: Any) -> Written:
        sheet = start(26, 20, 12, *[13] * 10, 90)
        book = formulas.book
        factor_set = benefits.factor_set
        types = woodsmoke.eligible_types(factor_set)
        counts = self.entered(estimate)
        whole = formulas.style(number_format(self.count))
        from_vouchers = estimate.ledger_change is not None
        opening = estimate.opening_balance or {"lines": (), "amount": ""}
        carried = {(old, new): number for (old, new, *_), number, _ in opening["lines"]}
        last_line = _FIRST_LINE + len(types)
        results = [f"{each.label}, {each.unit}" for each in POLLUTANTS]
        factors = [f"Factor: {heading}" for heading in results]
        book.write(sheet, 3, ["Old device", "New device", "Change-outs", *factors, *results, "Sources"], book.heading)
        sheet.set_row(3, 48)

        cells = {}
        book.write(sheet, _TOTALS_ROW, ["Total"], book.bold)
        for column, figure in zip((_COUNT, *range(_REDUCTIONS, _REDUCTIONS + 5)), benefits.results, strict=True):
            letter = xl_col_to_name(column)
            lines = f"{letter}{_FIRST_LINE + 1}:{letter}{last_line}"
            formulas.write(sheet, _TOTALS_ROW, column, f"SUM({lines})", figure.value, whole)
            cells[figure.measure.key] = f"{sheet.name}!{letter}{_TOTALS_ROW + 1}"

        for row, change_out in enumerate(types, start=_FIRST_LINE):
            count = counts.get(change_out, 0)
            line = row + 1
            given = [factor_set.rows(woodsmoke.TABLE)[change_out.key][pollutant.key] for pollutant in POLLUTANTS]
            book.write(sheet, row, [change_out.old_device, change_out.new_device, count, *(f.value for f in given)])
            if from_vouchers:
                matching = f"{_voucher_column('old_device')},A{line},{_voucher_column('new_device')},B{line}"
                earlier = carried.get((change_out.old_device, change_out.new_device))
                counted = f"COUNTIFS({matching})"
                if earlier:
                    counted += f"+{earlier}"
                formulas.write(sheet, row, _COUNT, counted, count, whole)
            for offset, factor in enumerate(given):
                product = f"C{line}*{xl_col_to_name(_FACTORS + offset)}{line}"
                formulas.write(sheet, row, _REDUCTIONS + offset, product, count * factor.value, whole)
            sources = "; ".join(dict.fromkeys(f"{factor.source} ({factor.basis})" for factor in given))
            book.write(sheet, row, [sources], first_column=_REDUCTIONS + 5)
        spent = "+".join(filter(None, (f"SUM({_voucher_column('amount')})", opening["amount"])))
        return sheet, last_line + 1, cells, spent if from_vouchers else ""

    def ratio_formula(self, measure: Measure, cells: Mapping[str, str]) -> str:
        funds = cells["program_funds" if "program" in measure.key else "total_funds"]
        if measure.kind == "money":
            ghg = cells[self.headline.key]
            return f'IF(AND({funds}>0,{ghg}>0),{funds}/{ghg},"{formats.NOT_AVAILABLE}")'
        pollutant = next(each for each in POLLUTANTS if each.key.startswith(measure.key.split("_per_")[0]))
        return f'IF({funds}>0,{cells[pollutant.key]}/{funds},"{formats.NOT_AVAILABLE}")'

    def counted(self, factor_set: FactorSet, *columns: Any) -> Counted:
        old_device, new_device, count = columns
        kind = ChangeOutType(old_device, new_device)
        benefits = woodsmoke.estimate({kind: count}, Funds(), factor_set)
        return kind.key, count, tuple(figure.value for figure in benefits.reductions), benefits.notes

    def cost(self, funds: Decimal, total_of: Callable[[Measure], Decimal | None]) -> Figure:
        return Figure(_COST_PER_MTCO2E, ratio(funds or None, total_of(self.headline)))

    def modeled(self, estimate: Estimate, counts: Sequence[tuple[str, int]]) -> list[Decimal | None]:
        version = estimate.factor_set
        prices = tuple(estimate.local_prices.items())
        parts = [(number, _model_one(version, version.published_at, kind, prices)) for kind, number in counts]
        years, *others = (total(one[place] and number * one[place] for number, one in parts) for place in range(4))
        return [ratio(years, Decimal(sum(number for _, number in counts))) if counts else Decimal(0), *others]


def _voucher_column(name: str) -> str:
    letter = xl_col_to_name(EXPORTED.index(name))
    return f"Vouchers!${letter}:${letter}"


@lru_cache(maxsize=1024)
def _model_one(version: Any, published_at: object, kind: str, prices: Iterable[tuple[str, Decimal]]) -> Sequence[Any]:
    """One change-out's life, yearly greenhouse gases, cords and cost savings. The time tells databases apart."""
    benefits = woodsmoke.estimate({ChangeOutType.from_key(kind): 1}, Funds(), version.load())
    (line,) = co_benefits.estimate(benefits, dict(prices)).lines
    return line.life, line.per_year(woodsmoke.GHG), line.lifetime(CORDS), line.lifetime(COST)


WOODSMOKE = Woodsmoke(
    woodsmoke.METHOD,
    name="Woodsmoke Reduction Program",
    work="woodsmoke change-outs",
    item="change-out",
    type_heading="Change-out type",
    ratios_heading="Per dollar",
    period="Reductions over the life of the new devices.",
    fund="GGRF ",
    paid_as="vouchers",
    description_hint="Who it serves and how vouchers will be offered. Leave out households' names and addresses.",
    has_vouchers=True,
    in_brief="A change-out replaces a fireplace or an uncertified wood stove with cleaner heating. Each reduction "
    "is the number of change-outs times a factor for that type, over the life of the new device. These are estimates, "
    "not measurements.",
    reported_from=", from counts that you enter or from your vouchers",
)
