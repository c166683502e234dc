"""Every page beside an empty signed-in view, and beside itself with ten times the data."""

import re
from functools import partial
from itertools import count
from statistics import median
from urllib.parse import urlencode

from projects.overview.views import projects
from projects.statewide import views
from tests.benchmarks.programs import TENFOLD, USUAL, Person, past_awards, program, side_by_side
from tests.support import CASE_FIELDS, fields

EMPTY = "/bench/empty/"
FILES = ("pdf", "xlsx", "csv", "workbook", "template", "attachment", "image")


def typing_in_the_calculator(person):
    """The worked case, with one count that is never the same twice."""
    form = fields(person.ask("/calculators/woodsmoke/")[1]) | CASE_FIELDS | {"program_funds": "300000"}
    typed = (form | {"count_fireplace_pellet": n} for n in count(1))
    return lambda: person.ask(f"/calculators/woodsmoke/?{urlencode(next(typed))}", live=True)[0]


def typing_in_a_draft(person, url, *, saves=True):
    form, counts = fields(person.ask(url)[1]) | ({} if saves else {"recalculate": "yes"}), count(1)

    def type_one():
        seconds, answer = person.ask(url, form | {"count_fireplace_pellet": next(counts)}, live=True)
        form.update({name: text for name, text in fields(answer).items() if name in ("save_count", "window")})
        return seconds

    return type_one


def after_a_change(server, call):
    """A transfer before each call. No page keeps its figures, so this only shows that none does."""
    reviewer, url = Person(server, "reviewer@example.org"), server.pages["transfer"][1]

    def changed():
        transfer = {"from_district": "BUT", "district": "NSI", "amount": "1", "reason": "A benchmark."}
        assert reviewer.ask(url, fields(reviewer.ask(url)[1]) | transfer)[1].status == 302
        return call()

    return changed


def calls_of(server):
    people = {name: Person(server, f"{name}@example.org") for name in {name for name, _ in server.pages.values()}}

    def timed(name, url):
        return people[name].ask(url)[0]

    people["admin"].visitor.post(server.pages["import-awards"][1], files={"file": past_awards("Waiting")})
    pages = {route: partial(timed, *visit) for route, visit in server.pages.items() if not route.endswith(FILES)}
    del pages["account_logout"], pages["accept-invitation"]
    return pages | {
        "empty": partial(timed, "owner", EMPTY),
        "typing in the calculator": typing_in_the_calculator(people["owner"]),
        "typing in a draft": typing_in_a_draft(people["owner"], server.pages["draft"][1], saves=False),
        "saving a draft": typing_in_a_draft(people["owner"], server.pages["draft"][1]),
        "statewide, after a change": after_a_change(server, pages["statewide"]),
    }


GOALS = {
    "typing in the calculator": 3,
    "typing in a draft": 3,
    "saving a draft": 10,
    "project": 10,
    **{f"project-{tab}": 10 for tab in list(projects.TABS)[1:]},
    **{tab.route: 10 for tab in views.TABS.values()},
    "statewide-projects": 10,
    "statewide, after a change": 10,
    **{f"{step}-awards": 10 for step in ("past", "import", "columns", "rows", "confirm")},
    **dict.fromkeys(("admin's home", "allocate", "invite-many", "enter-application", "review page"), 10),
    **dict.fromkeys(("take-back", "reduce", "close", "cancel", "help-page"), 10),
}


def in_a_row(call):
    """Straight after a heavy page the empty view is slower, which would flatter the ratio."""
    return lambda: median(call() for _ in range(9))


def verdict(is_met):
    return "met" if is_met else "MISSED"


def main(only=""):
    with program(USUAL) as usual, program(TENFOLD) as tenfold:
        small, large = calls_of(usual), calls_of(tenfold)
        print(f"\n{'Beside an empty view':28} {'ms':>6} {'Empty':>6} {'Times':>6}  Goal")
        for name, goal in GOALS.items():
            took, empty = side_by_side(
                {name: in_a_row(small[name]), "empty": in_a_row(small["empty"])}, runs=12
            ).values()
            ratio = took / empty
            print(f"{name:28} {took * 1000:6.1f} {empty * 1000:6.1f} {ratio:6.1f}  {goal} {verdict(ratio <= goal)}")

        found = {
            name: [*side_by_side({USUAL: small[name], TENFOLD: large[name]}, runs=15).values()]
            for name in small
            if re.search(only, name)
        }
        print(f"\n{f'Most growth of {len(found)} pages':28} {'Usual':>6} {'Tenfold':>7} {'Times':>5}  Goal")
        by_growth = sorted(found.items(), key=lambda each: each[1][0] / each[1][1])
        for place, (name, (before, after)) in enumerate(by_growth):
            if only or place < 8 or name in GOALS:
                ratio = after / before
                print(f"{name:28} {before * 1000:6.1f} {after * 1000:7.1f} {ratio:5.1f}  2 {verdict(ratio <= 2)}")
