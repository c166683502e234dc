"""A project as a workbook whose results are formulas, for an auditor to recompute.

Each formula also carries the site's own value, for viewers that do not calculate.
"""

from decimal import Decimal
from typing import Any

from django.conf import settings
from xlsxwriter.utility import xl_col_to_name

from projects.ledger.reading import Ledger
from projects.models import Estimate
from projects.programs import Benefits as AnyBenefits
from projects.reports.summary import Summary
from quantifier.formats import NOT_AVAILABLE
from quantifier.methods import lawn_garden, woodsmoke
from quantifier.methods.comparison import Row, pair
from quantifier.methods.measures import Measure
from quantifier.methods.woodsmoke import POLLUTANTS, Benefits
from quantifier.spreadsheets.calculation_book import Formulas, number_format
from quantifier.spreadsheets.voucher_sheets import EXPORTED, add_ledger_sheet
from quantifier.spreadsheets.writing import Book, new_book

_WHOLE, _DOLLARS = map(number_format, (woodsmoke.CHANGE_OUTS, woodsmoke.PROGRAM_FUNDS))
_HEADINGS = [f"{pollutant.label}, {pollutant.unit}" for pollutant in POLLUTANTS]
# On a stage's sheet: the count, then five factors, then five reductions. Its totals and funds come first.
_COUNT, _FACTORS, _REDUCTIONS = 2, 3, 8
_TOTALS_ROW, _FIRST_LINE = 4, 5


def project_workbook(summary: Summary) -> bytes:
    stages = {"Awarded": (summary.application, summary.awarded)}
    if summary.report and summary.implemented:
        stages["Implemented"] = (summary.report, summary.implemented)
    with new_book() as book:
        writer = _Writer(book)
        overview = book.sheet("Summary", (44, 18, 18, 18, 14))
        cells = [writer.stage(name, *stage) for name, stage in stages.items()]
        writer.overview(overview, summary, cells)
        if ledger := Ledger.of(summary.report):
            add_ledger_sheet(book, ledger.counted().order_by("installed_on", "key").values_list(*EXPORTED).iterator())
    return book.file.getvalue()


def _voucher_column(name: str) -> str:
    letter = xl_col_to_name(EXPORTED.index(name))
    return f"Vouchers!${letter}:${letter}"


class _Writer:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.formulas = Formulas(book)

    def formula(self, sheet: Any, row: int, column: int, text: str, value: Decimal | int | None, code: str) -> None:
        self.formulas.write(sheet, row, column, text, value, self.formulas.style(code))

    def stage(self, name: str, estimate: Estimate, benefits: AnyBenefits) -> dict[str, str]:
        """Writes the stage's sheets, and gives the cell of each of its totals."""
        if isinstance(benefits, Benefits):
            return self._change_outs(name, estimate, benefits)
        sheet = self.book.sheet(name, (48, *[15] * 5))
        self.formulas.add_calculation(benefits, name)
        self._head(sheet, estimate)
        row = 2
        for matrix in benefits.matrices:
            row = self.formulas.add_matrix(sheet, row + 1, matrix)
        cells = {measure.key: self.formulas.text(result) for measure, result in benefits.total.results.items()}
        return cells | self._funds(sheet, row + 1, estimate, cells[lawn_garden.GRANT.key])

    def _head(self, sheet: Any, estimate: Estimate) -> None:
        status = estimate.get_status_display().lower()
        self.book.write(sheet, 0, [f"{estimate} ({status}). Factor set: {estimate.factor_set}"], self.book.bold)
        self.book.write(sheet, 1, [f"Source document: {estimate.factor_set.citation}"])

    def _change_outs(self, name: str, estimate: Estimate, benefits: Benefits) -> dict[str, str]:
        book, factor_set, from_vouchers = self.book, benefits.factor_set, estimate.ledger_change is not None
        sheet = book.sheet(name, (26, 20, 12, *[13] * 10, 90))
        types = woodsmoke.eligible_types(factor_set)
        last_line = _FIRST_LINE + len(types)
        self._head(sheet, estimate)
        factors = [f"Factor: {heading}" for heading in _HEADINGS]
        book.write(sheet, 3, ["Old device", "New device", "Change-outs", *factors, *_HEADINGS, "Sources"], book.heading)
        sheet.set_row(3, 48)

        cells = {}
        book.write(sheet, _TOTALS_ROW, ["Total"], book.bold)
        for column, figure in zip((_COUNT, *range(_REDUCTIONS, _REDUCTIONS + 5)), benefits.results, strict=True):
            letter = xl_col_to_name(column)
            self.formula(
                sheet,
                _TOTALS_ROW,
                column,
                f"SUM({letter}{_FIRST_LINE + 1}:{letter}{last_line})",
                figure.value,
                _WHOLE,
            )
            cells[figure.measure.key] = f"{name}!{letter}{_TOTALS_ROW + 1}"

        counts = estimate.counts
        for row, change_out in enumerate(types, start=_FIRST_LINE):
            count, line = counts.get(change_out, 0), row + 1
            given = [factor_set.rows(woodsmoke.TABLE)[change_out.key][pollutant.key] for pollutant in POLLUTANTS]
            book.write(sheet, row, [change_out.old_device, change_out.new_device, count, *(f.value for f in given)])
            if from_vouchers:
                matching = f"{_voucher_column('old_device')},A{line},{_voucher_column('new_device')},B{line}"
                self.formula(sheet, row, _COUNT, f"COUNTIFS({matching})", count, _WHOLE)
            for offset, factor in enumerate(given):
                product = f"C{line}*{xl_col_to_name(_FACTORS + offset)}{line}"
                self.formula(sheet, row, _REDUCTIONS + offset, product, count * factor.value, _WHOLE)
            sources = "; ".join(dict.fromkeys(f"{factor.source} ({factor.basis})" for factor in given))
            book.write(sheet, row, [sources], first_column=_REDUCTIONS + 5)

        return cells | self._funds(sheet, last_line + 1, estimate, f"SUM({_voucher_column('amount')})" * from_vouchers)

    def _funds(self, sheet: Any, row: int, estimate: Estimate, program_formula: str) -> dict[str, str]:
        book, name = self.book, sheet.name
        book.write(sheet, row, [f"{estimate.program.fund or 'Funding '}source", "Dollars"], book.heading)
        book.write(sheet, row + 1, [estimate.program.name, estimate.funds.program], book.dollars)
        others = list(estimate.other_funds.all())
        admin_row = row + len(others) + 3
        if program_formula:
            text = program_formula + f"+B{admin_row + 1}" * bool(estimate.admin_costs)
            self.formula(sheet, row + 1, 1, text, estimate.funds.program, _DOLLARS)
        for offset, fund in enumerate(others, start=2):
            book.write(sheet, row + offset, [fund.source, fund.amount], book.dollars)
        if estimate.admin_costs:
            book.write(sheet, admin_row, ["Administration, in the above", estimate.admin_costs], book.dollars)
        program, every = f"{name}!B{row + 2}", f"SUM({name}!B{row + 2}:B{row + 2 + len(others)})"
        return {"program_funds": program, "other_funds": f"{every}-{program}", "total_funds": every}

    def overview(self, sheet: Any, summary: Summary, stages: list[dict[str, str]]) -> None:
        book, project, awarded = self.book, summary.project, summary.awarded
        marks = ["DEMO: MADE-UP DATA."] * settings.DEMO
        if any(each and each.status != Estimate.Status.APPROVED for each in (summary.application, summary.report)):
            marks.append("NOT APPROVED.")
        book.write(sheet, 0, [" ".join([*marks, f"{project.reference}: {summary.application.title}"])], book.bold)
        book.write(sheet, 1, [f"{project.district}, {project.round}. {project.program.period}"])
        book.write(sheet, 2, [f"Factor set: {' and '.join(str(each.factor_set) for each in summary.bases)}"])
        compared = len(stages) == 2
        book.write(
            sheet, 4, ["Result", "Awarded", *(["Implemented", "Difference", "Achieved"] * compared)], book.heading
        )

        def figures(benefits: AnyBenefits) -> list[Any]:
            return [*benefits.results, *benefits.funds.figures, *benefits.ratios]

        rows = pair(figures(awarded), figures(summary.headline))
        lines = {row.measure.key: line for line, row in enumerate(rows, start=6)}
        for row in rows:
            line, measure = lines[row.measure.key], row.measure
            book.write(sheet, line - 1, [", ".join(filter(None, (row.label, measure.unit)))])
            for column, (cells, value) in enumerate(zip(stages, (row.awarded, row.implemented), strict=False), start=1):
                text = cells.get(measure.key) or _ratio(measure, xl_col_to_name(column), lines)
                self.formula(sheet, line - 1, column, text, value, number_format(measure))
            if compared:
                self._compare(sheet, line, row)
        for offset, note in enumerate(summary.notes):
            book.write(sheet, len(rows) + 6 + offset, [note])

    def _compare(self, sheet: Any, line: int, row: Row) -> None:
        both = f"COUNT(B{line}:C{line})=2"
        self.formula(
            sheet,
            line - 1,
            3,
            f'IF({both},C{line}-B{line},"{NOT_AVAILABLE}")',
            row.difference,
            number_format(row.measure),
        )
        share = None if row.percent is None else row.percent / 100
        self.formula(
            sheet, line - 1, 4, f'IF(AND({both},N(B{line})>0),C{line}/B{line},"{NOT_AVAILABLE}")', share, "0.0%"
        )


def _ratio(measure: Measure, column: str, lines: dict[str, int]) -> str:
    basis = "program" if "program" in measure.key else "total"
    funds = f"{column}{lines[f'{basis}_funds']}"
    if measure.kind == "money":
        ghg = f"{column}{lines[woodsmoke.GHG.key]}"
        return f'IF(AND({funds}>0,{ghg}>0),{funds}/{ghg},"{NOT_AVAILABLE}")'
    pollutant = next(each for each in POLLUTANTS if each.key.startswith(measure.key.split("_per_")[0]))
    return f'IF({funds}>0,{column}{lines[pollutant.key]}/{funds},"{NOT_AVAILABLE}")'
