from argparse import ArgumentTypeError
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from factors.bundled import DEFAULT_NAMES, bundled_set
from projects.calculators.output import FORMATS
from projects.reports.calculation import calculation_pdf
from quantifier import formats
from quantifier.methods import co_benefits, woodsmoke
from quantifier.methods.woodsmoke import Funds
from quantifier.spreadsheets.limits import MAX_BYTES
from quantifier.spreadsheets.numbers import NumberError, parse_dollars
from quantifier.spreadsheets.problems import FileError
from quantifier.spreadsheets.woodsmoke_file import read_change_outs


class Command(BaseCommand):
    help = "Compute the benefits of the change-outs in a CSV file or a workbook. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("method", choices=[woodsmoke.METHOD])
        parser.add_argument("file", type=Path, help="a table with old_device, new_device and, optionally, count")
        parser.add_argument("--factors", metavar="NAME", help=f"default: {DEFAULT_NAMES[woodsmoke.METHOD]}")
        parser.add_argument("--program-funds", metavar="N", type=_dollars, default=Decimal(0), help="dollars")
        parser.add_argument("--total-funds", metavar="N", type=_dollars, help="program plus other GGRF dollars")
        parser.add_argument("--format", choices=FORMATS, default="table")
        parser.add_argument("--pdf", metavar="OUT", type=Path, help="also write a PDF")

    def handle(self, *args: Any, method: str, file: Path, pdf: Path | None, **options: Any) -> None:
        funds = _funds(options["program_funds"], options["total_funds"])
        try:
            factor_set = bundled_set(method, options["factors"])
        except LookupError as error:
            raise CommandError(error) from error
        try:
            with file.open("rb") as opened:
                read = read_change_outs(opened.read(MAX_BYTES + 1), factor_set, timezone.localdate())
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from error
        except FileError as error:
            raise CommandError(f"Nothing was computed from {file}.\n{error}") from error

        benefits = woodsmoke.estimate(read.counts, funds, factor_set)
        modeled = co_benefits.estimate(benefits)
        if pdf:
            if pdf.exists() and pdf.samefile(file):
                raise CommandError("--pdf names the input file. Give the PDF a name of its own.")
            try:
                pdf.write_bytes(calculation_pdf(benefits, modeled, read.notes))
            except OSError as error:
                raise CommandError(f"Cannot write {pdf}: {error.strerror}.") from error
        self.stdout.write(FORMATS[options["format"]](benefits, modeled, read))


def _dollars(text: str) -> Decimal:
    try:
        return parse_dollars(text)
    except NumberError as error:
        raise ArgumentTypeError(error) from error


def _funds(program: Decimal, total: Decimal | None) -> Funds:
    if total is not None and total < program:
        raise CommandError(
            f"--total-funds includes the program funds, so it cannot be less than {formats.money(program)}."
        )
    return Funds(program, Decimal(0) if total is None else total - program)
