import re
from datetime import date
from decimal import Decimal
from xml.etree import ElementTree

from hypothesis import given, settings
from hypothesis import strategies as st

from quantifier.california import COUNTY_CODES
from quantifier.line_charts import Series, line_chart
from quantifier.maps import county_map
from quantifier.methods.lawn_garden import WEIGHTED
from quantifier.methods.woodsmoke import CHANGE_OUTS, NOX, PROGRAM_FUNDS

VALUES = st.none() | st.decimals(-(10**10), 10**10, places=6)
MEASURES = st.sampled_from([CHANGE_OUTS, WEIGHTED, PROGRAM_FUNDS])


def shapes(drawn):
    return {each[0].text.partition(":")[0]: each for each in ElementTree.fromstring(drawn.svg).iter("path")}


def test_every_county_is_drawn_where_it_lies():
    starts = {name: re.match("M([0-9]+) ([0-9]+)", each.get("d")) for name, each in shapes(county_map({}, NOX)).items()}
    assert list(starts) == list(COUNTY_CODES)
    east, south = ({name: int(start[axis]) for name, start in starts.items()} for axis in (1, 2))
    assert east["Humboldt"] < east["Sacramento"] < east["Inyo"] < east["Imperial"]
    assert south["Modoc"] < south["Sacramento"] < south["Kern"] < south["San Diego"]


def test_an_increase_and_an_unknown_are_not_shaded_as_little():
    values = {"Butte": 1000, "Lake": 200, "Yuba": 201, "Kern": -19, "Inyo": None, "County not known": 10**6}
    drawn = county_map({name: value and Decimal(value) for name, value in values.items()}, NOX)
    meanings = {name: dict(drawn.key)[each.get("fill")] for name, each in shapes(drawn).items()}
    assert [meanings[name] for name in ("Butte", "Lake", "Yuba", "Kern", "Inyo", "Mono")] == [
        *("Up to 1,000", "Up to 200", "Up to 400", "An increase", "Not available", "None")
    ]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.dictionaries(st.sampled_from(list(COUNTY_CODES)), VALUES), MEASURES)
def test_every_shade_on_a_map_is_in_its_key(values, measure):
    drawn = county_map(values, measure)
    assert {each.get("fill") for each in shapes(drawn).values()} <= dict(drawn.key).keys()
    assert len(dict(drawn.key)) == len(drawn.key) <= 8


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.dictionaries(st.dates(date(2000, 1, 1), date(2100, 1, 1)), VALUES), MEASURES)
def test_a_line_stays_within_its_chart(points, measure):
    drawn = line_chart("<A>", measure, [Series("One", sorted(points.items()))])
    known = [value for value in points.values() if value is not None]
    assert bool(drawn) == (len(known) > 1)
    for line in ElementTree.fromstring(drawn).iter("path") if drawn else ():
        places = [float(each) for each in re.findall("-?[0-9.]+", line.get("d"))]
        assert len(places) == 2 * len(known)
        assert (min(places) >= 0, max(places[::2]) <= 560, max(places[1::2]) <= 250) == (True, True, True)
