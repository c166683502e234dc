"""California's counties, air basins and air districts, and the kinds of priority population."""

import csv
from pathlib import Path
from typing import NamedTuple

_NAMES = """
Alameda, Alpine, Amador, Butte, Calaveras, Colusa, Contra Costa, Del Norte, El Dorado, Fresno, Glenn, Humboldt,
Imperial, Inyo, Kern, Kings, Lake, Lassen, Los Angeles, Madera, Marin, Mariposa, Mendocino, Merced, Modoc, Mono,
Monterey, Napa, Nevada, Orange, Placer, Plumas, Riverside, Sacramento, San Benito, San Bernardino, San Diego,
San Francisco, San Joaquin, San Luis Obispo, San Mateo, Santa Barbara, Santa Clara, Santa Cruz, Shasta, Sierra,
Siskiyou, Solano, Sonoma, Stanislaus, Sutter, Tehama, Trinity, Tulare, Tuolumne, Ventura, Yolo, Yuba
"""
# The FIPS codes are the odd numbers, in alphabetical order. A census tract's id starts with its county's.
COUNTY_CODES = {name.strip(): f"06{2 * place + 1:03d}" for place, name in enumerate(_NAMES.split(","))}

AIR_BASINS = (
    "Great Basin Valleys",
    "Lake County",
    "Lake Tahoe",
    "Mojave Desert",
    "Mountain Counties",
    "North Central Coast",
    "North Coast",
    "Northeast Plateau",
    "Sacramento Valley",
    "Salton Sea",
    "San Diego County",
    "San Francisco Bay Area",
    "San Joaquin Valley",
    "South Central Coast",
    "South Coast",
)

_DISTRICT_ROWS = csv.DictReader((Path(__file__).parent / "data" / "districts.csv").read_text("utf-8").splitlines())


class _District(NamedTuple):
    name: str
    counties: list[str]


DISTRICTS = {row["code"]: _District(row["name"], row["counties"].split(";")) for row in _DISTRICT_ROWS}
"""Each air district by its code: its name, and the counties that it covers in whole or in part."""

DISADVANTAGED = "disadvantaged-community"
LOW_INCOME = "low-income-community"
NO_PRIORITY = "none"
PRIORITIES = {
    DISADVANTAGED: "Disadvantaged community",
    LOW_INCOME: "Low-income community",
    "low-income-household": "Low-income household",
    "half-mile-buffer": "Half-mile buffer",
    NO_PRIORITY: "None",
}
ENHANCED = (DISADVANTAGED, LOW_INCOME, "low-income-household")
"""The categories that qualify for an enhanced voucher."""
