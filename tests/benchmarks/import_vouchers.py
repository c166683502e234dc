"""Times a voucher import, from upload through confirmation, beside reading the file and a bare COPY.

Each measurement runs in a fresh process, on the same Postgres, and the median of three is printed.
"""

import csv
import json
import os
import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import django
import xlsxwriter
from python_calamine import CalamineWorkbook

from quantifier.hosting.postgres import embedded_postgres

SIZES = (10_000, 100_000)
RUNS = 3
HEADER = (
    *("Voucher #", "Install Date", "Existing Device", "Replacement Device", "Make and model", "g/hr", "County"),
    *("Census Tract", "Incentive Amount", "Total cost", "Priority population", "Date destroyed"),
)
BARE_TABLE = "a text, b date, c text, d text, e text, f numeric, g text, h text, i numeric, j numeric, k text, l date"


def made_up_rows(size):
    chance = random.Random(size)
    for number in range(size):
        day = date(2023, 1, 1) + timedelta(chance.randrange(700))
        yield (
            f"V-{number:06d}",
            day,
            chance.choice(["Fireplace", "Uncertified wood stove", "non-EPA insert"]),
            chance.choice(["Pellet stove", "Catalytic insert", "Non-cat stove", "Ductless mini-split", "Hybrid"]),
            f"Made-up model {chance.randrange(300)}",
            chance.randrange(5, 20) / 10,
            "Nevada",
            f"06057{chance.randrange(1, 900):04d}00",
            chance.randrange(40, 200) * 25,
            chance.randrange(500_000, 900_000) / 100,
            chance.choice(["", "none", "Low-income household"]),
            day + timedelta(7),
        )


def write_file(path, size):
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([HEADER, *made_up_rows(size)])
        return
    with xlsxwriter.Workbook(path, {"default_date_format": "m/d/yyyy"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([HEADER, *made_up_rows(size)]):
            sheet.write_row(number, 0, row)


def set_up():
    from django.core.management import call_command

    from factors.loading import load_bundled_sets
    from projects.models import Round
    from quantifier.accounts.districts import load_districts
    from tests.support import make_user

    call_command("migrate", verbosity=0)
    call_command("createcachetable")
    load_districts()
    newest = load_bundled_sets()[-1]
    Round.objects.create(name="Bench", factor_set=newest, opens_on=date(2020, 1, 1), closes_on=date(2099, 1, 1))
    make_user("staff", "staff", "NSI")
    make_user("reviewer", "reviewer")


def new_award():
    from projects.models import Round
    from quantifier import pdf
    from quantifier.accounts.models import User
    from tests.support import apply_for, approve, submit

    pdf.print_html = str.encode  # the award's PDF is no part of what is measured
    staff, reviewer = User.objects.order_by("pk")
    print(approve(reviewer, submit(staff, apply_for(staff, Round.objects.get()))).project.reference)


def bare(path):
    from django.db import connection, transaction

    with connection.cursor() as cursor:
        cursor.execute(f"DROP TABLE IF EXISTS bare; CREATE TABLE bare ({BARE_TABLE})")
        start = time.perf_counter()
        if path.endswith(".csv"):
            with Path(path).open(newline="") as file:
                rows = list(csv.reader(file))
        else:
            rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
        with transaction.atomic(), cursor.copy("COPY bare FROM STDIN") as copy:
            for row in rows[1:]:
                copy.write_row(row)
    print(json.dumps({"seconds": time.perf_counter() - start}))


def through_the_site(path, reference, size):
    from projects.models import Voucher
    from quantifier.accounts.models import User
    from tests.support import fields, signed_in

    client = signed_in(User.objects.get(role="staff"), SERVER_NAME="localhost")
    url = f"/projects/{reference}/vouchers/import/"
    client.get(url)  # as a running server would have its code and templates loaded
    start = time.perf_counter()
    with Path(path).open("rb") as file:
        preview = client.post(url, {"file": file}, follow=True)
    for step in ("columns", "rows"):
        preview = client.post(f"{url}{step}/", fields(preview), follow=True)
    client.post(f"{url}confirm/", {"token": fields(preview)["token"]})
    seconds = time.perf_counter() - start
    assert Voucher.objects.filter(project__reference=reference).count() == int(size)
    # The site's peak and the workbook reader's are added, though they do not come at the same moment.
    peak = sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    print(json.dumps({"seconds": seconds, "megabytes": peak / (2**20 if sys.platform == "darwin" else 2**10)}))


def main():
    with tempfile.TemporaryDirectory() as name, embedded_postgres(Path(name)) as url:
        environment = {
            "DATABASE_URL": url,
            "DJANGO_SETTINGS_MODULE": "quantifier.settings",
            "QUANTIFIER_SECRET_KEY": "x",
        }

        def run(step, *arguments):
            command = [sys.executable, "-m", __spec__.name, step.__name__, *map(str, arguments)]
            return subprocess.run(
                command, env=os.environ | environment, stdout=subprocess.PIPE, text=True, check=True
            ).stdout

        run(set_up)
        print("File     Rows  Read + COPY   Import   Ratio   Memory   To a tenth the rows")
        for kind in ("xlsx", "csv"):
            smaller = None
            for size in SIZES:
                path = Path(name, f"{size}.{kind}")
                run(make_file, path, size)
                floors, imports = [], []
                for _ in range(RUNS):
                    floors.append(json.loads(run(bare, path)))
                    imports.append(json.loads(run(through_the_site, path, run(new_award).strip(), size)))
                floor, took = (statistics.median(each["seconds"] for each in found) for found in (floors, imports))
                memory = max(each["megabytes"] for each in imports)
                growth = f"{took / smaller:6.1f}x" if smaller else ""
                print(
                    f"{kind:5} {size:7,} {floor:10.2f} s {took:6.2f} s {took / floor:6.1f}x {memory:5.0f} MB {growth}"
                )
                smaller = took


def make_file(path, size):
    write_file(Path(path), int(size))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        django.setup()
        globals()[sys.argv[1]](*sys.argv[2:])
    else:
        main()
