from argparse import ArgumentTypeError
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from factors.bundled import DEFAULT_NAMES, bundled_set
from projects.calculators.methods import calculate
from projects.calculators.output import FORMATS
from projects.calculators.writers import CALCULATION_FORMATS
from projects.inventory import reports as inventory_reports
from projects.reports.calculation import calculation_pdf, equations_pdf, equations_workbook
from quantifier import pdf, printer
from quantifier.methods import inventory, woodsmoke
from quantifier.methods.factors import FactorSet
from quantifier.methods.inventory import Emissions
from quantifier.methods.woodsmoke import Funds, co_benefits
from quantifier.spreadsheets.cells.numbers import NumberError, parse_dollars
from quantifier.spreadsheets.opening.limits import MAX_BYTES
from quantifier.spreadsheets.problems import FileError
from quantifier.spreadsheets.tables.inventory_extras import read_baseline, read_forecast
from quantifier.spreadsheets.tables.woodsmoke_file import read_change_outs

Documents = dict[str, Callable[[], bytes]]
"""What each of --pdf and --xlsx would write."""
_EXTRAS: dict[str, Callable[[bytes], Any]] = {"baseline": read_baseline, "forecast": read_forecast}


class Command(BaseCommand):
    help = "Apply a method to a CSV file or a workbook. Needs no database. docs/command.md lists each one's columns."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("method", choices=DEFAULT_NAMES)
        parser.add_argument("file", type=Path)
        parser.add_argument("--factors", metavar="NAME", help=f"default: {', '.join(DEFAULT_NAMES.values())}")
        parser.add_argument("--program-funds", metavar="N", type=_dollars, help="dollars; woodsmoke only")
        parser.add_argument("--total-funds", metavar="N", type=_dollars, help="those plus other GGRF dollars")
        parser.add_argument("--baseline", metavar="FILE", type=Path, help="another estimate; inventory only")
        parser.add_argument("--forecast", metavar="FILE", type=Path, help="growth and control factors; inventory only")
        parser.add_argument("--format", choices=FORMATS, default="table")
        parser.add_argument("--pdf", metavar="OUT", type=Path, help="also write a PDF")
        parser.add_argument("--xlsx", metavar="OUT", type=Path, help="also write a workbook; not for woodsmoke")

    def handle(self, *args: Any, method: str, file: Path, **options: Any) -> None:
        with ThreadPoolExecutor() as meanwhile:
            if options["pdf"]:  # a workbook is read in another process, which leaves this one free
                meanwhile.submit(printer.get_ready, pdf.static_folders())
            self._estimate(method, file, options)

    def _estimate(self, method: str, file: Path, options: dict[str, Any]) -> None:
        try:
            factor_set = bundled_set(method, options["factors"])
        except LookupError as error:
            raise CommandError(error) from error
        run = _woodsmoke if method == woodsmoke.METHOD else _by_equations
        extras = {name: options[name] for name in _EXTRAS if options.get(name)}
        if extras and method != inventory.METHOD:
            raise CommandError(f"--{next(iter(extras))} is for the inventory.")
        options |= {name: _read(path, _EXTRAS[name]) for name, path in extras.items()}
        text, documents = _read(file, lambda content: run(content, factor_set, options))

        wanted: dict[str, Path] = {kind: options[kind] for kind in documents if options.get(kind)}
        for kind, out in wanted.items():
            if out.exists() and any(map(out.samefile, (file, *extras.values()))):
                raise CommandError(f"--{kind} names the input file. Give the {kind.upper()} a name of its own.")
        for kind, out in wanted.items():
            try:
                out.write_bytes(documents[kind]())
            except OSError as error:
                raise CommandError(f"Cannot write {out}: {error.strerror}.") from error
        self.stdout.write(text)


def _read(file: Path, read: Callable[[bytes], Any]) -> Any:
    try:
        with file.open("rb") as opened:
            return read(opened.read(MAX_BYTES + 1))
    except OSError as error:
        raise CommandError(f"Cannot read {file}: {error.strerror}.") from error
    except FileError as error:
        raise CommandError(f"Nothing was computed from {file}.\n{error}") from error


def _woodsmoke(content: bytes, factor_set: FactorSet, options: dict[str, Any]) -> tuple[str, Documents]:
    if options.get("xlsx"):
        raise CommandError("--xlsx is for the other methods. A woodsmoke project's page has its workbook.")
    funds = _funds(options["program_funds"] or Decimal(0), options["total_funds"])
    read = read_change_outs(content, factor_set, timezone.localdate())
    benefits = woodsmoke.estimate(read.counts, funds, factor_set)
    modeled = co_benefits.estimate(benefits)
    text = FORMATS[options["format"]](benefits, modeled, read)
    return text, {"pdf": lambda: calculation_pdf(benefits, modeled, read.notes)}


def _by_equations(content: bytes, factor_set: FactorSet, options: dict[str, Any]) -> tuple[str, Documents]:
    if options["program_funds"] is not None or options["total_funds"] is not None:
        raise CommandError(
            "--program-funds and --total-funds are for woodsmoke. A lawn-garden file has a grant column."
        )
    calculation = calculate(content, factor_set, options.get("baseline"), options.get("forecast"))
    text = CALCULATION_FORMATS[options["format"]](calculation)
    page = inventory_reports.figures(calculation) if isinstance(calculation, Emissions) else {}
    return text, {"pdf": lambda: equations_pdf(calculation, **page), "xlsx": lambda: equations_workbook(calculation)}


def _dollars(text: str) -> Decimal:
    try:
        return parse_dollars(text)
    except NumberError as error:
        raise ArgumentTypeError(error) from error


def _funds(program: Decimal, total: Decimal | None) -> Funds:
    try:
        return Funds.within(program, total)
    except ValueError as error:
        raise CommandError(f"--total-funds {error}") from error
