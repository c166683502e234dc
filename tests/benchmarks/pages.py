"""Every page beside an empty signed-in view, and beside itself with ten times the data."""

from functools import partial
from itertools import count
from statistics import median
from typing import NamedTuple
from urllib.parse import urlencode

from projects.statewide import views
from tests.benchmarks.programs import TENFOLD, USUAL, Person, past_awards, program, side_by_side
from tests.support import CASE_FIELDS, fields

EMPTY = "/bench/empty/"
PAGE_GOAL = 20
TYPING_GOAL = 4
GROWTH_GOAL = 10
DASHBOARD_GROWTH_GOAL = 2
ALWAYS_SHOWN = ("typing", "saving", "ledger", "statewide", "inventory", "project", "review")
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


def saving(person, url, changes):
    """Sends a page's form, with `changes(n)` for a number that is never the same twice."""
    numbers = count(1)

    def save():
        form = fields(person.ask(url)[1]) | changes(next(numbers))
        seconds, answer = person.ask(url, form)
        assert answer.status == 302, url
        return seconds

    return save


def calls_of(server):
    """A timed call for each page and each save, by name."""
    people = {name: Person(server, f"{name}@example.org") for name, _ in server.pages.values()}
    urls = {route: url for route, (_, url) in server.pages.items()}
    owner = people["owner"]

    def timed(name, url):
        return people[name].ask(url)[0]

    people["admin"].visitor.post(urls["import-awards"], files={"file": past_awards("Waiting")})
    pages = {route: partial(timed, *visit) for route, visit in server.pages.items() if not route.endswith(FILES)}
    del pages["account_logout"], pages["accept-invitation"]
    transfer = {"from_district": "BUT", "district": "NSI", "amount": "1", "reason": "A benchmark."}
    return pages | {
        "empty": partial(timed, "owner", EMPTY),
        "typing in the calculator": typing_in_the_calculator(owner),
        "typing in a draft": typing_in_a_draft(owner, urls["draft"], saves=False),
        "saving a draft": typing_in_a_draft(owner, urls["draft"]),
        "saving a voucher": saving(owner, urls["voucher"], lambda n: {"retailer": f"Shop {n}"}),
        "saving a county": saving(owner, urls["inventory-county"], lambda n: {"homes": 20_000 + n}),
        "saving a transfer": saving(people["reviewer"], urls["transfer"], lambda n: transfer),
    }


def in_a_row(call):
    """Straight after a heavy page the empty view is slower, which would flatter the ratio."""
    return lambda: median(call() for _ in range(9))


def verdict(is_met):
    return "met" if is_met else "MISSED"


class Timing(NamedTuple):
    seconds: float
    beside: float
    goal: int

    @property
    def ratio(self):
        return self.seconds / self.beside

    @property
    def is_met(self):
        return self.ratio <= self.goal


def report(title, timings):
    """Prints the timings that miss their goal, the worst few, and the ones that are always wanted."""
    print(f"\n{title}: {sum(each.is_met for each in timings.values())} of {len(timings)} meet their goal")
    worst_first = sorted(timings, key=lambda name: timings[name].goal / timings[name].ratio)
    for place, name in enumerate(worst_first):
        each = timings[name]
        if place < 8 or not each.is_met or name.startswith(ALWAYS_SHOWN):
            times = f"{each.seconds * 1000:7.1f} {each.beside * 1000:7.1f} ms"
            print(f"{name:28} {times} {each.ratio:5.1f}  {each.goal} {verdict(each.is_met)}")


def beside_the_empty_view(calls):
    rows = {}
    for name in (name for name in calls if name != "empty"):
        times = side_by_side({name: calls[name], "empty": in_a_row(calls["empty"])}, runs=7, warm=1)
        rows[name] = Timing(times[name], times["empty"], TYPING_GOAL if name.startswith("typing") else PAGE_GOAL)
    report("Beside the empty view", rows)


def with_ten_times_the_data(usual, tenfold):
    dashboard = {tab.route for tab in views.TABS.values()}
    rows = {}
    for name in usual:
        times = side_by_side({TENFOLD: tenfold[name], USUAL: usual[name]}, runs=5, warm=1)
        rows[name] = Timing(times[TENFOLD], times[USUAL], DASHBOARD_GROWTH_GOAL if name in dashboard else GROWTH_GOAL)
    report("With ten times the data", rows)


def main():
    with program(USUAL) as usual, program(TENFOLD) as tenfold:
        calls = calls_of(usual)
        beside_the_empty_view(calls)
        with_ten_times_the_data(calls, calls_of(tenfold))
