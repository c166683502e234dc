from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from factors.bundled import bundled_set
from quantifier.methods.calculation import InputError
from quantifier.methods.hearths import USAGE, HousingGroup, estimate
from quantifier.methods.places import PLACES, find_place

FACTORS = bundled_set("hearths")
BASIN = "great-basin-valleys-air-basin"
# K1 to K4, L1, L2, L3: the example's for CO2e, and the stand-ins for the others.
RATES = {
    "ghg_mtco2e": (3792, 3277, 3400, 3400, 3480, 117, 141.3),
    "co_tons": (230.8, 104.4, 140.8, 15.9, 149, 0.0824, 0.0824),
    "nox_tons": (2.8, 2, 2.28, 3.8, 2.6, 0.098, 0.098),
    "pm25_tons": (29.5, 19.6, 14.1, 2.9, 22.7, 0.00745, 0.00745),
    "pm10_tons": (30.6, 20.4, 14.6, 3.06, 23.6, 0.00745, 0.00745),
    "so2_tons": (0.4, 0.4, 0.4, 0.32, 0.4, 0.000588, 0.000588),
    "rog_tons": (53, 15, 12, 0.04, 18.9, 0.00539, 0.00539),
}


def test_the_handbooks_example():
    benefits = estimate([HousingGroup(100, BASIN, "multi-family")], FACTORS)
    totals = benefits.totals
    assert round(totals["ghg_mtco2e_per_year"]) == 151
    assert [round(float(totals[f"{kind}_mtco2e_per_year"]), 2) for kind in ("biogenic", "non_biogenic")] == [
        107.99,
        43.12,
    ]
    assert totals["fuel_mmbtu_per_year"] == Decimal("811.8")
    assert benefits.notes[0].startswith("No credit is due")
    assert benefits.notes[1:] == [
        "CO, NOx, PM2.5, PM10, SO2 and ROG rest on assumed factors, not only on published ones."
    ]


usages = st.tuples(*[st.integers(0, 100)] * 7, *[st.integers(0, 9000)] * 2, st.integers(0, 24), st.integers(0, 365))


@given(st.lists(st.tuples(st.integers(0, 5000), usages), min_size=1, max_size=3))
def test_the_formula_as_printed_with_every_term(groups):
    totals = estimate(
        [HousingGroup(homes, usage=dict(zip(USAGE, map(Decimal, usage), strict=True))) for homes, usage in groups],
        FACTORS,
    ).totals
    for name, (k1, k2, k3, k4, l1, l2, l3) in RATES.items():
        pounds = sum(
            d
            * (
                ((e1 * k1 + e2 * k2 + e3 * k3 + e4 * k4) * g + f1 * l1 * h) * 0.0005
                + (f2 * l2 + f3 * l3) * i * j * 0.06
            )
            for d, (e1, e2, e3, e4, f1, f2, f3, g, h, i, j) in groups
        )
        expected = pounds / 100 * (0.000454 if name == "ghg_mtco2e" else 0.0005)
        assert float(totals[f"{name}_per_year"]) == pytest.approx(expected)
    gas = sum(d * (u[5] + u[6]) / 100 * u[9] * u[10] * 0.06 for d, u in groups)
    assert float(totals["fuel_mmbtu_per_year"]) == pytest.approx(gas)


def test_only_values_that_differ_from_the_places_count_as_the_users_own():
    own = {"catalytic_pct": Decimal(5), "gas_fireplace_pct": Decimal(0)}
    benefits = estimate([HousingGroup(100, BASIN, "multi-family", own)], FACTORS)
    assert [(each.given.name, each.usual, each.given.stated) for each in benefits.own_values] == [
        ("Natural gas fireplace", 55, 0)
    ]
    assert benefits.totals["fuel_mmbtu_per_year"] == 0


@pytest.mark.parametrize(
    ("place", "housing"),
    [(BASIN, "single-family"), ("inyo-county", "multi-family"), ("great-basin-unified-apcd", "multi-family")],
)
def test_one_places_row_is_never_borrowed_for_another(place, housing):
    with pytest.raises(InputError, match=r"We have no usage values for .* from Table E-14\.1"):
        estimate([HousingGroup(100, place, housing)], FACTORS)


def test_shares_that_look_wrong_are_pointed_out():
    def notes(**usage):
        return " ".join(estimate([HousingGroup(1, BASIN, "multi-family", usage)], FACTORS).notes)

    assert "0.05 is 0.05%, not 5%" in notes(catalytic_pct=Decimal("0.05"))
    assert "with fireplaces add up to more than 100%" in notes(propane_fireplace_pct=Decimal(11))


def test_every_place_is_found_by_its_label():
    assert len(PLACES) == 58 + 15 + 35
    assert [key for key, label in PLACES.items() if find_place(label) != key] == []


@pytest.mark.parametrize(
    ("typed", "key"),
    [
        ("Great Basin Valleys", BASIN),
        ("Great Basin Valley Air Basin", BASIN),
        ("Great Basin", "great-basin-unified-apcd"),
        ("Lake", "lake-county"),
        ("Butte County Air Quality Management District", "butte-county-aqmd"),
        ("Butte air district", "butte-county-aqmd"),
        ("Butte County AQMD air district", "butte-county-aqmd"),
        ("San Joaquin Valley APCD", "san-joaquin-valley-unified-apcd"),
        ("Atlantis", "atlantis"),
    ],
)
def test_other_ways_to_write_a_place(typed, key):
    assert find_place(typed) == key


def test_a_name_that_is_both_a_basin_and_a_district_is_not_guessed():
    with pytest.raises(ValueError, match="“South Coast air basin” or “South Coast AQMD”"):
        find_place("South Coast")
