"""Fifty people at once, for a minute: 30 type, 12 read, 5 print and 3 import."""

import csv
import io
import random
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from statistics import quantiles

from tests.benchmarks.import_vouchers import HEADER, made_up_rows
from tests.benchmarks.pages import typing_in_a_draft, typing_in_the_calculator
from tests.benchmarks.programs import USUAL, Person, program
from tests.support import HTMX, fields, text

SECONDS, ROWS = 60, 2000


def importing(person, reference):
    url = f"/projects/{reference}/vouchers/import/"

    def import_one():
        rows, batch = io.StringIO(), random.randrange(10**9)
        csv.writer(rows).writerows([HEADER, *((f"{batch}-{row[0]}", *row[1:]) for row in made_up_rows(ROWS))])
        started = time.perf_counter()
        preview = person.visitor.post(url, files={"file": rows.getvalue()}, headers=HTMX)
        assert f"{ROWS:,} new" in text(person.visitor.post(f"{url}confirm/", fields(preview)))
        return time.perf_counter() - started

    return import_one


def everyone(server):
    """What each does, a call that does it once, and the seconds that they usually pause between."""
    for place, (email, (draft, reference)) in enumerate(list(server.districts.items())[:23]):
        person = Person(server, email)
        if place < 20:
            yield "typing in a draft", typing_in_a_draft(person, draft), 1
        else:
            yield f"importing {ROWS:,} rows", importing(person, reference), 15
    for _ in range(10):
        yield "typing in the calculator", typing_in_the_calculator(Person(server, "owner@example.org")), 1
    for route in ["statewide", "project", "ledger", "home"] * 3 + ["report-pdf"] * 5:
        name, url = server.pages[route]
        person = Person(server, f"{name}@example.org")
        work, pause = ("printing", 15) if route == "report-pdf" else ("reading", 3)
        yield work, lambda person=person, url=url: person.ask(url)[0], pause


def main():
    with program(USUAL) as server:
        people, times, errors = list(everyone(server)), defaultdict(list), []
        end = time.monotonic() + SECONDS

        def work(place):
            (name, call, pause), chance = people[place], random.Random(place)
            time.sleep(chance.uniform(0, pause))
            while time.monotonic() < end:
                try:
                    times[name].append(call())
                except Exception as error:
                    errors.append(f"{name}: {error!r}")
                time.sleep(min(chance.uniform(0.5, 1.5) * pause, max(0, end - time.monotonic())))

        with ThreadPoolExecutor(len(people)) as pool:
            list(pool.map(work, range(len(people))))

    print(f"\n{f'{len(people)} people for {SECONDS} s':28} {'Times':>6} {'Median':>8} {'95%':>8} {'Slowest':>8}")
    for name, seconds in sorted(times.items()):
        cuts = quantiles(seconds, n=20, method="inclusive")
        print(f"{name:28} {len(seconds):6}", *(f"{each * 1000:5.0f} ms" for each in (cuts[9], cuts[18], max(seconds))))
    print(f"Errors: {len(errors)}", *errors[:10], sep="\n")
