"""PDFs from the server and the command, beside LibreOffice working out the same figures and printing them."""

import io
import re
import shutil
import subprocess
import tempfile
import zipfile
from pathlib import Path
from time import perf_counter

import xlsxwriter

from tests.benchmarks.import_vouchers import HEADER, made_up_rows, write_file
from tests.benchmarks.pages import verdict
from tests.benchmarks.programs import USUAL, Person, program, side_by_side
from tests.hosting.server import QUANTIFIER

ROWS = 100_000


def timed(*command):
    started = perf_counter()
    subprocess.run(command, capture_output=True, check=True, timeout=300)
    return perf_counter() - started


def libreoffice(book):
    profile = f"-env:UserInstallation={(book.parent / 'profile').as_uri()}"
    return timed("soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", book.parent, book)


def save_without_results(content, path):
    """So that LibreOffice has to calculate."""
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as copy:
        for name in source.namelist():
            copy.writestr(name, re.sub(rb"</f><v>[^<]*</v>", b"</f>", source.read(name)))


def counting_workbook():
    """The same rows, with a summary sheet that counts each type. Only the summary has a print area."""
    rows = list(made_up_rows(ROWS))
    with xlsxwriter.Workbook(built := io.BytesIO(), {"default_date_format": "m/d/yyyy"}) as book:
        summary, vouchers = book.add_worksheet("Summary"), book.add_worksheet("Vouchers")
        for number, row in enumerate([HEADER, *rows]):
            vouchers.write_row(number, 0, row)
        for line, kind in enumerate(sorted({row[2:4] for row in rows}), 1):
            counted = f"=COUNTIFS(Vouchers!C2:C{ROWS + 1},A{line},Vouchers!D2:D{ROWS + 1},B{line})"
            summary.write_row(line - 1, 0, [*kind, counted, *(f"=C{line}*{n}" for n in range(2, 7))])
        summary.print_area(0, 0, line, 7)
    return built.getvalue()


def main():
    from tests.support import pdf_pages

    if not shutil.which("soffice"):
        print("\nPrinting was not measured: it is compared with LibreOffice, which is not installed.")
        return
    with tempfile.TemporaryDirectory() as name:
        project, counting, vouchers = (Path(name, f"{each}.xlsx") for each in ("project", "counting", "vouchers"))
        with program(USUAL) as server:
            owner, printed, stored = (
                Person(server, "owner@example.org"),
                *(server.pages[k][1] for k in ("printed", "stored")),
            )
            save_without_results(owner.ask(printed.replace(".pdf", ".xlsx"))[1].content, project)
            calls = {"printed": lambda: owner.ask(printed)[0], "stored": lambda: owner.ask(stored)[0]}
            found = side_by_side(calls | {"office": lambda: libreoffice(project)}, runs=7)
            pages = len(pdf_pages(owner.ask(printed)[1].content))
        write_file(vouchers, ROWS)
        save_without_results(counting_workbook(), counting)
        command = (QUANTIFIER, "estimate", "woodsmoke", vouchers, "--pdf", Path(name, "estimate.pdf"))
        found |= side_by_side({"command": lambda: timed(*command), "count": lambda: libreoffice(counting)}, 5, warm=1)
        assert len(pdf_pages(counting.with_suffix(".pdf").read_bytes())) == 1

    print(f"\n{'Beside LibreOffice':36} {'s':>6} {'Office':>6} {'Faster':>6}  Goal")
    for label, ours, theirs, goal in (
        (f"A project's PDF, {pages} pages", "printed", "office", 2),
        ("A stored one", "stored", "office", 50),
        (f"estimate --pdf on {ROWS:,} vouchers", "command", "count", 1.2),
    ):
        ratio = found[theirs] / found[ours]
        print(f"{label:36} {found[ours]:6.3f} {found[theirs]:6.2f} {ratio:6.1f}  {goal} {verdict(ratio >= goal)}")
