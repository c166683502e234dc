"""The statewide figures under the column names of the state's public project data, by project and census tract."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from projects.models import Estimate, Round, Stage
from projects.reports.calculation import marked
from projects.state.approved import NOTHING, ApprovedProject
from projects.statewide.benefit_lines import BenefitLine, BenefitLines, counted
from projects.statewide.figures import Statewide, statewide
from projects.statewide.selection import NO_COUNTY, Selection, county_label
from projects.statewide.sums import repeatable_read
from projects.statewide.tally import Tally
from quantifier.california import PRIORITIES
from quantifier.formats import NOT_AVAILABLE
from quantifier.methods.measures import Measure
from quantifier.spreadsheets.tables.calculation_book import Formulas, number_format
from quantifier.spreadsheets.writing import Book, new_book
from quantifier.vouchers.priorities import PRIORITY_CATEGORIES

_FUNDING = "Total Program GGRF Funding"
_COUNT = "Project Count"
_NAMES = {
    "change_outs": _COUNT,
    "units": _COUNT,
    "program_funds": _FUNDING,
    "ghg_mtco2e": "Total Project GHG Reductions",
    "pm25_lb": "PM2.5 Reductions Pounds",
    "black_carbon_lb": "Black Carbon Reductions Pounds",
    "nox_lb": "NOx Reductions Pounds",
    "rog_lb": "ROG Reductions Pounds",
}
_NOTES = (
    "The column names follow the public California Climate Investments project data. This is not the state's upload "
    "template, and has not been checked against it.",
    "District is the lead district. County is where the work was done, and is empty where that is not known.",
    "A row with no census tract holds administration costs, vouchers with no tract, or a report without vouchers.",
    "Total Project Cost is each voucher's total cost, or its amount where none was given, plus administration. "
    "Without vouchers it is the program's and other funds together.",
    "Date Operational is the row's last installation, or else the last day that its report covers.",
)


@repeatable_read()
def statewide_workbook(selection: Selection) -> bytes:
    projects = selection.projects()
    figures = statewide(selection, only=("counties", "notes"))
    rows = _Rows(selection, projects)
    with new_book() as book:
        summary = book.sheet("Summary", (44, 20, 20))
        columns = [_add_sheet(book, stage.title(), rows.headings(), rows.of(stage)) for stage in Stage.values]
        _summarize(book, summary, figures, columns[0])
        _by_county(book, figures, columns[0])
    return book.file.getvalue()


def _add_sheet(book: Book, name: str, headings: Sequence[str], rows: Iterator[list[Any]]) -> dict[str, str]:
    wide = {
        "Program Name": 30,
        "Project Description": 50,
        "Funding Recipient": 32,
        "District": 32,
        "Round": 24,
        "Factor Set": 34,
        "Origin": 60,
    }
    sheet = book.sheet(name, [wide.get(heading, 16) for heading in headings])
    book.write(sheet, 0, headings, book.heading)
    sheet.set_row(0, 48)
    sheet.freeze_panes(1, 1)
    for number, row in enumerate(rows, start=1):
        # A spreadsheet keeps 15 digits of a number.
        book.write(sheet, number, (Decimal(f"{cell:.15g}") if isinstance(cell, Decimal) else cell for cell in row))
    return {heading: xl_col_to_name(place) for place, heading in enumerate(headings)}


def _heading(measure: Measure) -> str:
    return _NAMES.get(measure.key) or f"{measure.label}, {measure.unit}"


def _summarize(book: Book, sheet: Any, figures: Statewide, columns: dict[str, str]) -> None:
    program = figures.selection.program
    formulas = Formulas(book)
    book.write(sheet, 0, [marked(f"{program.name}: statewide results")], book.bold)
    book.write(sheet, 1, [f"{figures.selection}. Approved figures only. {program.period}"])
    book.write(sheet, 3, ["Sum of the next two sheets"], book.heading)
    book.write(sheet, 3, ["Awarded", "Implemented"], book.heading_of_numbers, first_column=1)
    sums = figures.results[:-1]  # the last is a ratio
    for line, row in enumerate(sums, start=4):
        book.write(sheet, line, [", ".join(filter(None, (row.label, row.measure.unit)))])
        letter = columns[_heading(row.measure)]
        style = formulas.style(number_format(row.measure))
        formulas.write(sheet, line, 1, f"SUM(Awarded!{letter}:{letter})", row.awarded, style)
        formulas.write(sheet, line, 2, f"SUM(Implemented!{letter}:{letter})", row.implemented, style)
    notes = [*figures.notes, *_NOTES, *program.modeled_notes]
    for line, note in enumerate(notes, start=5 + len(sums)):
        book.write(sheet, line, [note])


def _by_county(book: Book, figures: Statewide, columns: dict[str, str]) -> None:
    measures = [row.measure for row in figures.results[:-1]]
    formulas = Formulas(book)
    sheet = book.sheet("Implemented by county", (24, *[18] * len(measures)))
    book.write(sheet, 0, ["County"], book.heading)
    book.write(sheet, 0, map(_heading, measures), book.heading_of_numbers, first_column=1)
    sheet.set_row(0, 48)
    for line, group in enumerate(figures.by_county, start=1):
        book.write(sheet, line, [group.label])
        county = f"Implemented!{columns['County']}:{columns['County']}"
        for place, figure in enumerate(group.implemented.figures[:-1], start=1):
            values = "Implemented!{0}:{0}".format(columns[_heading(figure.measure)])
            own = f"SUMIF({county},A{line + 1},{values})"
            if group.label == county_label(NO_COUNTY):  # it comes last, and is all that the others leave
                letter = xl_col_to_name(place)
                own = f"SUM({values})-SUM({letter}1:{letter}{line})"
            formulas.write(sheet, line, place, own, figure.value, formulas.style(number_format(figure.measure)))


class _Rows:
    def __init__(self, selection: Selection, projects: Sequence[ApprovedProject]) -> None:
        self.program = selection.program
        self.source = BenefitLines(selection.program, projects)
        self.rounds = Round.objects.in_bulk()
        estimates = counted(projects)
        found = Estimate.objects.filter(pk__any=[each.pk for _, each in estimates])
        self.estimates = {e.pk: e for e in found.select_related("factor_set").prefetch_related("other_funds", "events")}
        self.groups: dict[tuple[str, ...], list[BenefitLine]] = defaultdict(list)
        for benefit in filter(selection.takes, self.source.of(estimates, by_tract=True)):
            if benefit.number or benefit.funds:
                self.groups[benefit.estimate.stage, benefit.project.reference, benefit.county, benefit.tract].append(
                    benefit
                )
        self.priorities = list(PRIORITY_CATEGORIES) if self.program.has_priorities else []

    def headings(self) -> list[str]:
        own = [_heading(figure.measure) for figure in Tally(self.program).figures[:-2]]
        results = self._with_modeled(own, self.program.modeled_columns.values())
        shares = [f"{PRIORITIES[key].title()} {what}" for key in self.priorities for what in ("Amount", "Count")]
        return [
            "Project ID Number",
            "Program Name",
            "Project Description",
            "Census Tract",
            "County",
            "Fiscal Year Funding Project",
            "Total Project Cost",
            _FUNDING,
            *results,
            *shares,
            "Date Operational",
            "Funding Recipient",
            "District",
            "Round",
            "Factor Set",
            "Origin",
        ]

    def of(self, stage: str) -> Iterator[list[Any]]:
        return (self._row(self.groups[key]) for key in sorted(self.groups) if key[0] == stage)

    def _row(self, benefit_lines: list[BenefitLine]) -> list[Any]:
        first = benefit_lines[0]
        tally = Tally(self.program)
        for benefit in benefit_lines:
            tally.add(benefit)
        project = first.project
        estimate = self.estimates[first.estimate.pk]
        funding_round = self.rounds[project.round_id]
        has_vouchers = estimate.ledger_change is not None or any(each.last_installed_on for each in benefit_lines)
        cost = sum((each.total_cost if each.kind else each.funds for each in benefit_lines), NOTHING)
        installed = max(filter(None, (benefit.last_installed_on for benefit in benefit_lines)), default=estimate.as_of)
        modeled = self.program.modeled(estimate, [(each.kind, each.number) for each in benefit_lines if each.kind])
        results = self._with_modeled([figure.value for figure in (tally.count, *tally.reductions)], modeled)
        shares = [
            sum(getattr(each, what) for each in benefit_lines if each.priority == key) if has_vouchers else None
            for key in self.priorities
            for what in ("funds", "number")
        ]
        recipient = self.source.districts[project.district_id].name
        description = self.estimates[project.award.pk].description
        return [
            project.reference,
            self.program.name,
            description,
            first.tract,
            first.county,
            funding_round.fiscal_year,
            cost if has_vouchers else estimate.funds.total,
            tally.funds,
            *(NOT_AVAILABLE if value is None else value for value in results),
            *shares,
            installed,
            recipient,
            recipient,
            funding_round.name,
            str(self.source.versions[estimate.factor_set_id]),
            estimate.provenance,
        ]

    def _with_modeled(self, results: list[Any], modeled: Iterable[Any]) -> list[Any]:
        for place, each in zip(self.program.modeled_columns, modeled, strict=True):
            results.insert(place, each)
        return results
