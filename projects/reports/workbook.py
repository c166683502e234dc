"""A project as a workbook whose results are formulas, for an auditor to recompute.

Each formula also carries the site's own value, for viewers that do not calculate.
"""

from decimal import Decimal
from typing import Any

from django.conf import settings
from xlsxwriter.utility import xl_col_to_name

from projects.ledger.reading import Ledger
from projects.models import Estimate
from projects.programs import Benefits
from projects.reports.summary import Summary
from projects.state.breakdown import AwardBreakdown
from quantifier.formats import NOT_AVAILABLE
from quantifier.methods.comparison import ComparisonRow, pair
from quantifier.spreadsheets.tables.calculation_book import Formulas, number_format
from quantifier.spreadsheets.tables.voucher_sheets import add_ledger_sheet
from quantifier.spreadsheets.writing import Book, new_book


def project_workbook(summary: Summary) -> bytes:
    stages = {"Awarded": (summary.application, summary.awarded)}
    if summary.report and summary.implemented:
        stages["Implemented"] = (summary.report, summary.implemented)
    with new_book() as book:
        writer = _Writer(book)
        overview = book.sheet("Summary", (44, 18, 18, 18, 14))
        cells = [writer.stage(name, *stage) for name, stage in stages.items()]
        writer.overview(overview, summary, cells)
        if summary.breakdown:
            writer.money(summary.breakdown, number_format(summary.application.funds.measures[0]))
        if ledger := Ledger.of(summary.report):
            keys = summary.project.program.vouchers.layout.exported
            add_ledger_sheet(book, ledger.counted().order_by("installed_on", "key").values_list(*keys).iterator(), keys)
    return book.file.getvalue()


class _Writer:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.formulas = Formulas(book)

    def formula(self, sheet: Any, row: int, column: int, text: str, value: Decimal | int | None, code: str) -> None:
        self.formulas.write(sheet, row, column, text, value, self.formulas.style(code))

    def stage(self, name: str, estimate: Estimate, benefits: Benefits) -> dict[str, str]:
        """Writes the stage's sheets, and gives the cell of each of its totals."""

        def start(*widths: int) -> Any:
            sheet = self.book.sheet(name, widths)
            status = estimate.state[0].lower() + estimate.state[1:]
            self.book.write(sheet, 0, [f"{estimate} ({status}). Factor set: {estimate.factor_set}"], self.book.bold)
            self.book.write(sheet, 1, [f"Source document: {estimate.factor_set.citation}"])
            return sheet

        sheet, row, cells, program_formula = estimate.program.write_sheet(start, self.formulas, estimate, benefits)
        return cells | self._funds(sheet, row, estimate, program_formula)

    def _funds(self, sheet: Any, row: int, estimate: Estimate, program_formula: str) -> dict[str, str]:
        book = self.book
        name = sheet.name
        book.write(sheet, row, [f"{estimate.program.fund or 'Funding '}source", "Dollars"], book.heading)
        book.write(sheet, row + 1, [estimate.program.name, estimate.funds.program], book.dollars)
        others = list(estimate.other_funds.all())
        admin_row = row + len(others) + 3
        if program_formula:
            text = f"{program_formula}+B{admin_row + 1}" if estimate.admin_costs else program_formula
            self.formula(sheet, row + 1, 1, text, estimate.funds.program, number_format(estimate.funds.measures[0]))
        for offset, fund in enumerate(others, start=2):
            book.write(sheet, row + offset, [fund.source, fund.amount], book.dollars)
        if estimate.admin_costs:
            book.write(sheet, admin_row, ["Administration, in the above", estimate.admin_costs], book.dollars)
        program = f"{name}!B{row + 2}"
        every = f"SUM({name}!B{row + 2}:B{row + 2 + len(others)})"
        return {"program_funds": program, "other_funds": f"{every}-{program}", "total_funds": every}

    def money(self, breakdown: AwardBreakdown, dollars: str) -> None:
        """The award is the sum of its steps, and what is not yet spent is the award less its other uses."""
        book = self.book
        sheet = self.book.sheet("Money", (30, 18))
        book.write(sheet, 0, ["Program funds", "Dollars"], book.heading)
        parts = [*breakdown.steps, ("Awarded", breakdown.awarded), *breakdown.uses]
        awarded = len(breakdown.steps) + 2
        last = len(parts) + 1
        formulas = {last: f"B{awarded}-SUM(B{awarded + 1}:B{last - 1})"}
        if breakdown.steps:
            formulas[awarded] = f"SUM(B2:B{awarded - 1})"
        for line, (label, amount) in enumerate(parts, start=2):
            book.write(sheet, line - 1, [label, amount], book.dollars)
            if line in formulas:
                self.formula(sheet, line - 1, 1, formulas[line], amount, dollars)

    def overview(self, sheet: Any, summary: Summary, stages: list[dict[str, str]]) -> None:
        book = self.book
        project = summary.project
        awarded = summary.awarded
        marks = ["DEMO: MADE-UP DATA."] if settings.DEMO else []
        if any(each and each.status != Estimate.Status.APPROVED for each in (summary.application, summary.report)):
            marks.append("NOT APPROVED.")
        if any(each and each.is_imported for each in (summary.application, summary.report)):
            marks.append("IMPORTED.")
        book.write(sheet, 0, [" ".join([*marks, f"{project.reference}: {summary.application.title}"])], book.bold)
        book.write(sheet, 1, [f"{project.district}, {project.round}. {project.program.period}"])
        book.write(sheet, 2, [f"Factor set: {' and '.join(str(each.factor_set) for each in summary.bases)}"])
        compared = len(stages) == 2
        headings = ["Result", "Awarded"]
        if compared:
            headings += ["Implemented", "Difference", "Achieved"]
        book.write(sheet, 4, headings, book.heading)

        def figures(benefits: Benefits) -> list[Any]:
            return [*benefits.results, *benefits.funds.figures, *benefits.ratios]

        rows = pair(figures(awarded), figures(summary.headline))
        lines = {row.measure.key: line for line, row in enumerate(rows, start=6)}
        for row in rows:
            line = lines[row.measure.key]
            measure = row.measure
            book.write(sheet, line - 1, [", ".join(filter(None, (row.label, measure.unit)))])
            for column, (cells, value) in enumerate(zip(stages, (row.awarded, row.implemented), strict=False), start=1):
                beside = {key: f"{xl_col_to_name(column)}{number}" for key, number in lines.items()}
                text = cells.get(measure.key) or project.program.ratio_formula(measure, beside)
                self.formula(sheet, line - 1, column, text, value, number_format(measure))
            if compared:
                self._compare(sheet, line, row)
        for offset, note in enumerate([*summary.provenance, *summary.notes]):
            book.write(sheet, len(rows) + 6 + offset, [note])

    def _compare(self, sheet: Any, line: int, row: ComparisonRow) -> None:
        both = f"COUNT(B{line}:C{line})=2"
        otherwise = f'"{NOT_AVAILABLE}"'
        difference = f"IF({both},C{line}-B{line},{otherwise})"
        share = row.percent and row.percent / 100
        self.formula(sheet, line - 1, 3, difference, row.difference, number_format(row.measure))
        self.formula(sheet, line - 1, 4, f"IF(AND({both},N(B{line})>0),C{line}/B{line},{otherwise})", share, "0.0%")
