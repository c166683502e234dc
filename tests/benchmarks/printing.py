"""PDFs from the server, beside LibreOffice working out the same figures and printing them."""

import io
import re
import shutil
import subprocess
import tempfile
import zipfile
from pathlib import Path
from time import perf_counter

from tests.benchmarks.pages import verdict
from tests.benchmarks.programs import USUAL, Person, program, side_by_side
from tests.support import pdf_pages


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


def from_the_server(server, route, folder):
    name, url = server.pages[route]
    person, book = Person(server, f"{name}@example.org"), folder / f"{route}.xlsx"
    save_without_results(person.ask(re.sub(r"\w+\.pdf", "summary.xlsx", url))[1].content, book)
    times = side_by_side({"ours": lambda: person.ask(url)[0], "theirs": lambda: libreoffice(book)}, runs=7)
    return len(pdf_pages(person.ask(url)[1].content)), *times.values()


def main():
    if not shutil.which("soffice"):
        print("\nPrinting was not measured: it is compared with LibreOffice, which is not installed.")
        return
    with tempfile.TemporaryDirectory() as name, program(USUAL) as server:
        print(f"\n{'Beside LibreOffice':32} Pages {'s':>6} {'Office':>6} {'Faster':>6}  Goal")
        for label, goal, (pages, ours, theirs) in (
            ("A project's brief", 4, from_the_server(server, "project-brief-pdf", Path(name))),
            ("An application's PDF", 1, from_the_server(server, "application-pdf", Path(name))),
            ("With a report and vouchers", 1, from_the_server(server, "report-pdf", Path(name))),
        ):
            ratio = theirs / ours
            print(f"{label:32} {pages:5} {ours:6.3f} {theirs:6.2f} {ratio:6.1f}  {goal} {verdict(ratio >= goal)}")
