from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from factors.bundled import bundled_set
from quantifier.methods.calculation import InputError
from quantifier.methods.inventory import County, estimate
from quantifier.methods.inventory.changes import net_change, program_effect
from quantifier.methods.inventory.tables import CONVERSIONS, INPUTS, MONTHS
from quantifier.spreadsheets.tables.inventory_file import read_counties
from tests.inventory.support import county
from tests.support import CASES

FACTORS = bundled_set("inventory")
VALLEY = read_counties((CASES / "inventory-sjv-2015.csv").read_bytes(), FACTORS).entries
KEYS = [f"{name}_tons_per_year" for name in ("fuel", "co", "nox", "pm25", "pm10", "so2", "rog", "nh3")]
# Total fuel, then CO, NOx, PM2.5, PM10, SO2, ROG and NH3, as the source prints them.
TABLE_A4 = {
    "Fresno": "10611 788 15 126 131 3 104 9",
    "Kern": "7375 547 10 88 91 2 72 6",
    "Kings": "1481 110 2 18 18 0 15 1",
    "Madera": "1545 115 2 18 19 0 15 1",
    "Merced": "3662 272 5 44 45 1 36 3",
    "San Joaquin": "10392 771 14 124 129 3 102 9",
    "Stanislaus": "8301 616 12 99 103 2 81 7",
    "Tulare": "4696 349 7 56 58 1 46 4",
}
TABLE_A12 = {
    "Fresno": "17635 1155.37 25.96 144.50 150.01 3.30 204.52 8.79",
    "Kern": "10059 626.87 15.40 78.57 81.59 1.85 114.28 4.85",
    "Kings": "1623 87.95 2.56 11.10 11.54 0.29 15.51 0.70",
    "Madera": "3126 195.11 4.39 24.54 25.48 0.59 30.96 1.47",
    "Merced": "7169 519.59 10.40 64.64 67.08 1.36 95.96 3.90",
    "San Joaquin": "11737 631.15 18.45 79.86 82.97 2.13 109.92 5.02",
    "Stanislaus": "11405 706.16 17.39 88.71 92.11 2.10 127.77 5.47",
    "Tulare": "8464 587.66 12.37 73.21 75.99 1.59 106.67 4.43",
}
# Table 2
FIREPLACE, LOGS = (149, 2.6, 22.7, 23.6, 0.4, 18.9, 1.8), (137, 6.5, 46.4, 48.2, 4.2, 33.8, 0.004)
CONVENTIONAL, NON_CATALYTIC = (230.8, 2.8, 29.5, 30.6, 0.4, 53, 1.7), (140.8, 2.28, 14.1, 14.6, 0.4, 12, 0.9)
CATALYTIC, COMPRESSED = (104.4, 2, 19.6, 20.4, 0.4, 15, 0.9), (201.2, 2.8, 25, 26, 0.4, 15.1, 1.7)
PELLETS = (15.9, 3.8, 2.9, 3.06, 0.32, 0.04, 0.3)


def cells(matrix):
    return {row.label: [float(cell.value) for cell in row.cells] for row in matrix.rows}


@pytest.mark.parametrize("each", VALLEY, ids=lambda each: each.name)
def test_each_county_of_the_published_inventory(each):
    (row,) = estimate([each], FACTORS).rows
    for key, stoves, fireplaces in zip(KEYS, TABLE_A12[each.name].split(), TABLE_A4[each.name].split(), strict=True):
        assert str(row["wood_stoves"][key].quantize(Decimal(stoves))) == stoves
        assert float(row["fireplaces"][key]) == pytest.approx(
            float(fireplaces), rel=0.002, abs=0.5 + 0.002 * float(fireplaces)
        )


def test_the_published_totals():
    emissions = estimate(VALLEY, FACTORS)
    stoves, fireplaces = emissions.totals["wood_stoves"], emissions.totals["fireplaces"]
    assert [round(stoves[key]) for key in KEYS] == [71_218, 4510, 107, 565, 587, 13, 806, 35]
    assert [round(float(fireplaces[key]), 1) for key in ("pm25_tons_per_year", "co_tons_per_year")] == [571.2, 3563.9]
    assert round(cells(emissions.by_device)["Pellet stoves"][0]) == 25_655
    assert round(cells(emissions.by_fuel)["Manufactured logs"][0]) == 2212
    assert emissions.notes == []
    totals = {key: float(value) for key, value in emissions.total.values.items()}
    assert totals["pm25_tons_per_day"] == pytest.approx(1.57 + 1.55, abs=0.01)
    assert totals["nh3_lb_per_year"] == pytest.approx(82_542 + 69_265, rel=0.001)
    assert totals["total_pm_tons_per_year"] == pytest.approx((594 + 587) / 0.935, rel=0.001)
    assert totals["tog_tons_per_year"] == pytest.approx((471 + 806) / 0.4385, rel=0.002)


def test_all_26_equations_are_shown():
    steps = estimate(VALLEY[:1], FACTORS).workings[0].steps
    assert {f"Equation {number}" for number in range(1, 27)} <= {step.equation for step in steps}


def test_inserts_with_bundles_and_compressed_logs():
    """The source leaves these at zero. 10,000 homes × 10% × 80% is 800 inserts in use."""
    inserts = {
        "insert_pct": 10,
        "insert_use_pct": 80,
        "insert_cords": 2,
        "insert_phase2_pct": 40,
        "insert_catalytic_pct": 25,
    }
    fuels = {"insert_bundle_pct": 50, "insert_bundles": 10, "insert_log_pct": 20, "insert_logs": 100}
    emissions = estimate([county("Sierra", homes=10_000, wood_device_pct=0, **inserts, **fuels)], FACTORS)
    found = {step.equation: step.value for step in emissions.workings[0].steps}
    expected = ["800", "2464", "1478.4", "246.4", "739.2", "96", "57.6", "9.6", "28.8", "40"]
    assert [found[f"Equation {number}"] for number in range(13, 23)] == list(map(Decimal, expected))
    pm25 = (1536 * 29.5 + 256 * 19.6 + 768 * 14.1 + 40 * 25) / 2000
    assert float(emissions.totals["wood_stoves"]["pm25_tons_per_year"]) == pytest.approx(pm25)
    assert [cells(emissions.by_fuel)[fuel][0] for fuel in ("Cord wood", "Bundles", "Compressed logs")] == [2464, 96, 40]


def by_hand(v):
    p = {key.removesuffix("_pct"): value / 100 for key, value in v.items() if key.endswith("_pct")}
    using = v["homes"] * p["wood_device"] * p["use"]
    fireplaces = using * p["fireplace"] * v["fireplaces_per_home"] - v["fireplaces_removed"]
    cords = fireplaces * p["cord_wood"] * (p["aesthetic"] * 0.143 + (1 - p["aesthetic"]) * 0.656)
    inserts = v["homes"] * p["insert"] * p["insert_use"]
    a_stove, an_insert = v["stove_cords"] * 1.54, v["insert_cords"] * 1.54
    in_stoves, in_inserts = using * p["stove"] * a_stove, inserts * an_insert
    bundles = inserts * p["insert_bundle"] * v["insert_bundles"] * 0.024
    pool = in_stoves * (1 - p["stove_phase2"]) + in_inserts * (1 - p["insert_phase2"])
    pool -= v["stoves_removed"] * a_stove + v["inserts_removed"] * an_insert
    stoves_2, inserts_2 = in_stoves * p["stove_phase2"], (in_inserts + bundles) * p["insert_phase2"]
    catalytic = stoves_2 * p["stove_catalytic"] + inserts_2 * p["insert_catalytic"]
    added = (v["stoves_added"] * a_stove + v["inserts_added"] * an_insert) / 2
    burned = [
        (cords * 1.54, FIREPLACE),
        (fireplaces * p["manufactured_log"] / 372_371 * 60_825, LOGS),
        (pool + bundles * (1 - p["insert_phase2"]), CONVENTIONAL),
        (catalytic + added, CATALYTIC),
        (stoves_2 + inserts_2 - catalytic + added, NON_CATALYTIC),
        (inserts * p["insert_log"] * v["insert_logs"] * 0.0025, COMPRESSED),
        ((using * p["pellet"] + v["pellet_stoves_added"]) * v["pellet_sacks"] * 0.02, PELLETS),
    ]
    emitted = [sum(tons * rates[place] for tons, rates in burned) / 2000 for place in range(7)]
    return [sum(tons for tons, _ in burned), *emitted], min(pool, fireplaces)


surveys = st.fixed_dictionaries(
    {
        key: st.integers(1, 99) if key.endswith("_pct") else st.integers(0, 10)
        for key in INPUTS
        if key not in MONTHS | CONVERSIONS
    }
    | {"homes": st.integers(0, 3_000_000)}
)


@given(surveys)
def test_any_county_agrees_with_separate_arithmetic_and_every_table_adds_up(values):
    expected, least = by_hand(values)
    if least < -1e-9:
        with pytest.raises(InputError, match=r"^Sierra has"):
            estimate([county("Sierra", **values)], FACTORS)
    elif least > 1e-9:
        emissions = estimate([county("Sierra", **values)], FACTORS)
        for matrix in (emissions.by_county, emissions.by_code, emissions.by_device, emissions.by_fuel):
            *rows, total = cells(matrix).values()
            assert total == pytest.approx(expected)
            assert list(map(sum, zip(*rows, strict=True))) == pytest.approx(expected)
        assert min(row[0] for row in cells(emissions.by_device_and_fuel).values()) >= 0


@pytest.mark.parametrize(
    ("column", "most", "message"),
    [
        # 10,000 × 50% × 80% is 4,000 homes: 1,760 fireplaces, and 1,296 conventional stoves that burn 2,592 cords.
        ("fireplaces_removed", 1760, "Nevada has about 1,760 fireplaces in use, so 1,761 cannot be removed."),
        ("stoves_removed", 1296, "Nevada has too few conventional stoves and inserts for 1,297 to be removed."),
        ("inserts_removed", 1234, "Nevada has too few conventional stoves and inserts for 1,235 to be removed."),
    ],
)
def test_removing_more_than_a_county_has_names_it(column, most, message):
    assert estimate([county("Nevada", **{column: most})], FACTORS).headline.value > 0
    with pytest.raises(InputError) as refused:
        estimate([county("Nevada", **{column: most + 1})], FACTORS)
    assert (refused.value.column, str(refused.value)[: len(message)]) == (column, message)


def test_months_come_from_table_3_or_the_county_and_are_never_borrowed():
    own = dict.fromkeys(MONTHS, 0) | {"jan_pct": 60, "dec_pct": 40}
    emissions = estimate([VALLEY[0], county("Nevada", **own), county("Sierra")], FACTORS)
    fresno, nevada, _, _ = (row[3] for row in cells(emissions.by_county).values())
    months = cells(emissions.by_month)
    assert (months["January"][3], months["March"][3]) == pytest.approx((0.252 * fresno + 0.6 * nevada, 0.011 * fresno))
    assert emissions.by_month.title == "By month, without Sierra"
    assert estimate([county("Sierra")], FACTORS).by_month is None
    for wrong, message in ((own | {"jan_pct": 50}, "add up to 90%"), ({"jan_pct": 100}, "no share for February")):
        with pytest.raises(InputError, match=message):
            estimate([county("Nevada", **wrong)], FACTORS)


def test_net_change_is_over_shared_counties_with_nh3_in_pounds():
    before = estimate([county("Nevada"), county("Plumas")], FACTORS)
    change = net_change(before, estimate([county("Nevada", stoves_removed=100), county("Sierra")], FACTORS))
    summary, fireplaces, stoves = map(cells, change.matrices)
    # 100 stoves × 2 cords × 1.54 is 308 tons. NOx, CO, SO2, ROG, PM10 and PM2.5 in tons, then NH3 in pounds.
    expected = pytest.approx([*(-308 * rate / 2000 for rate in (2.8, 230.8, 0.4, 53, 30.6, 29.5)), -308 * 1.7])
    assert [stoves["Nevada"], stoves["Total"], summary["Wood stoves: change"], summary["Net change"]] == [expected] * 4
    assert fireplaces == {"Nevada": [0] * 7, "Total": [0] * 7}
    assert (change.only_before, change.only_after) == (["Plumas"], ["Sierra"])


def test_with_and_without_the_program():
    assert program_effect(estimate([county("Nevada")], FACTORS)) is None
    effect = program_effect(estimate([county("Nevada", stoves_removed=100, stoves_added=100)], FACTORS))
    assert cells(effect.summary)["Reduction"][3] == pytest.approx(308 * (29.5 - (14.1 + 19.6) / 2) / 2000)


def test_a_required_value_is_named():
    with pytest.raises(InputError, match="Nevada has no value for “Occupied homes”"):
        estimate([County("Nevada", {})], FACTORS)
