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
from tests.support import pdf_pages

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
    """The same rows, with a summary sheet that counts each type. Only the summary is printed."""
    rows = list(made_up_rows(ROWS))
    with xlsxwriter.Workbook(built := io.BytesIO(), {"default_date_format": "m/d/yyyy"}) as book:
        summary, vouchers = book.add_worksheet("Summary"), book.add_worksheet("Vouchers")
        for number, row in enumerate([HEADER, *rows]):
            vouchers.write_row(number, 0, row)
        for line, kind in enumerate(sorted({row[2:4] for row in rows}), 1):
            counted = f"=COUNTIFS(Vouchers!C2:C{ROWS + 1},A{line},Vouchers!D2:D{ROWS + 1},B{line})"
            summary.write_row(line - 1, 0, [*kind, counted, *(f"=C{line}*{n}" for n in range(2, 7))])
        vouchers.hide()
    return built.getvalue()


def from_the_server(server, route, folder):
    name, url = server.pages[route]
    person, book = Person(server, f"{name}@example.org"), folder / f"{route}.xlsx"
    save_without_results(person.ask(re.sub(r"\w+\.pdf", "summary.xlsx", url))[1].content, book)
    times = side_by_side({"ours": lambda: person.ask(url)[0], "theirs": lambda: libreoffice(book)}, runs=7)
    return len(pdf_pages(person.ask(url)[1].content)), *times.values()


def from_the_command(folder):
    vouchers, counting, printed = folder / "vouchers.xlsx", folder / "counting.xlsx", folder / "estimate.pdf"
    write_file(vouchers, ROWS)
    save_without_results(counting_workbook(), counting)
    command = (QUANTIFIER, "estimate", "woodsmoke", vouchers, "--pdf", printed)
    times = side_by_side({"ours": lambda: timed(*command), "theirs": lambda: libreoffice(counting)}, runs=5, warm=1)
    assert len(pdf_pages(counting.with_suffix(".pdf").read_bytes())) == 1
    return len(pdf_pages(printed.read_bytes())), *times.values()


def main():
    if not shutil.which("soffice"):
        print("\nPrinting was not measured: it is compared with LibreOffice, which is not installed.")
        return
    with tempfile.TemporaryDirectory() as name, program(USUAL) as server:
        print(f"\n{'Beside LibreOffice':32} Pages {'s':>6} {'Office':>6} {'Faster':>6}  Goal")
        for label, goal, (pages, ours, theirs) in (
            ("A project's brief", 2.5, from_the_server(server, "project-brief-pdf", Path(name))),
            ("An application's PDF", 2, from_the_server(server, "application-pdf", Path(name))),
            ("With a report and vouchers", 2, from_the_server(server, "report-pdf", Path(name))),
            ("A stored one", 50, from_the_server(server, "stored-pdf", Path(name))),
            (f"estimate --pdf, {ROWS:,} rows", 1.2, from_the_command(Path(name))),
        ):
            ratio = theirs / ours
            print(f"{label:32} {pages:5} {ours:6.3f} {theirs:6.2f} {ratio:6.1f}  {goal} {verdict(ratio >= goal)}")
