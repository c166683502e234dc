"""An inventory of all 58 counties with a 20-year forecast, changed before each view."""

from itertools import count

from quantifier.california import COUNTY_CODES
from quantifier.methods.inventory.tables import MONTHS
from tests.benchmarks.pages import EMPTY, in_a_row, verdict
from tests.benchmarks.programs import USUAL, Person, program, side_by_side
from tests.inventory.support import SURVEY
from tests.support import fields

GOAL = 10
YEARS = range(2025, 2045)


def files():
    values = SURVEY | {"stoves_to_pellet": 20} | dict(zip(MONTHS, (20, 20, *[2.5] * 8, 20, 20), strict=True))
    counties = [["county", *values], *([name, *values.values()] for name in COUNTY_CODES)]
    later = [["year", "county", "code", "growth", "control"]]
    later += (
        [year, name, code, 1.01, 0.9] for year in YEARS for name in COUNTY_CODES for code in ("fireplaces", "stoves")
    )
    return ("\n".join(",".join(map(str, row)) for row in rows) for rows in (counties, later))


def main():
    with program(USUAL) as server:
        owner, url = Person(server, "owner@example.org"), server.pages["inventory"][1]
        steps = (("import/", "import/confirm/"), ("forecast/import/", "forecast/import/"))
        for (upload, confirm), content in zip(steps, files(), strict=True):
            preview = owner.visitor.post(url + upload, files={"file": content})
            assert owner.ask(url + confirm, fields(preview))[1].status == 302
        assert b"2044" in (page := owner.ask(url)[1].content)
        assert b"Yuba" in page
        homes = count(20_000)

        def save():
            form = fields(owner.ask(f"{url}counties/yuba/")[1]) | {"homes": next(homes)}
            seconds, answer = owner.ask(f"{url}counties/yuba/", form)
            assert answer.status == 302
            return seconds

        calls = {"save": save, "view": lambda: owner.ask(url)[0], "empty": in_a_row(lambda: owner.ask(EMPTY)[0])}
        saving, view, empty = (seconds * 1000 for seconds in side_by_side(calls, runs=12).values())
        print(f"\nAn inventory of {len(COUNTY_CODES)} counties, with each county's factors for {len(YEARS)} years")
        print(f"First view {view:.1f} ms, empty {empty:.1f} ms: {view / empty:.1f} times.", end=" ")
        print(f"Goal {GOAL}, {verdict(view / empty <= GOAL)}. Saving a county, which draws it: {saving:,.0f} ms")
