"""The demo's projects. Every figure and remark here is made up."""

from dataclasses import dataclass
from typing import Literal

# Change-outs in proportion; each story scales one to its size.
MIXES = {
    "mountain": {
        "fireplace/non-catalytic": 4,
        "uncertified/non-catalytic": 14,
        "uncertified/hybrid": 6,
        "uncertified/catalytic": 10,
        "uncertified/pellet": 12,
        "uncertified/heat-pump": 7,
        "uncertified/heat-pump-retained": 5,
    },
    "coast": {
        "fireplace/non-catalytic": 9,
        "uncertified/non-catalytic": 8,
        "fireplace/heat-pump": 14,
        "uncertified/heat-pump": 11,
        "fireplace/electric": 4,
    },
    "valley": {
        "uncertified/catalytic": 7,
        "fireplace/pellet": 5,
        "uncertified/pellet": 9,
        "fireplace/heat-pump": 8,
        "uncertified/heat-pump": 16,
        "uncertified/electric": 2,
    },
}


@dataclass(frozen=True)
class Story:
    district: str
    round: Literal["past", "current", "open"]
    title: str
    mix: str
    funds: int
    steps: str
    """What happens after the draft. "report:60" reports 60% of the award; "move" amends it to newer factors."""
    also_for: tuple[str, ...] = ()
    other_funds: int = 0
    has_vouchers: bool = False


STORIES = [
    Story(
        "NSI",
        "past",
        "Mountain communities stove change-out",
        "mountain",
        300_000,
        "submit changes revise submit approve report:45 submit approve final:97 submit approve",
        other_funds=50_000,
    ),
    Story("MEN", "past", "Inland valleys clean heat", "coast", 240_000, "submit approve final:108 submit approve"),
    Story("SHA", "past", "Foothill fireplace retrofit", "valley", 430_000, "submit reject"),
    Story(
        "NSI",
        "current",
        "Heat pumps and clean stoves for Plumas, Sierra and Nevada",
        "mountain",
        385_000,
        "submit approve amend submit approve report:62 submit approve",
        also_for=("LAS",),
        other_funds=40_000,
        has_vouchers=True,
    ),
    Story(
        "BUT",
        "current",
        "Ridge and foothill heat pumps",
        "valley",
        310_000,
        "submit approve report:35 submit",
        has_vouchers=True,
    ),
    Story("GBU", "current", "Eastern Sierra stove exchange", "mountain", 175_000, "submit approve amend submit"),
    Story("NSI", "current", "Rental homes pilot", "valley", 125_000, "submit approve"),
    Story(
        "NSI",
        "current",
        "Town center heat pumps",
        "valley",
        210_000,
        "submit approve move submit approve report:70 submit approve",
    ),
    Story("LAK", "current", "Lakeshore fireplace change-out", "coast", 130_000, "submit withdraw"),
    Story(
        "SIS",
        "open",
        "Northern counties voucher program",
        "mountain",
        260_000,
        "submit changes revise submit",
        ("MOD",),
    ),
    Story("MBU", "open", "Mountain valley heat pump vouchers", "coast", 345_000, "submit"),
    Story("NSI", "open", "Winter smoke reduction in the high valleys", "mountain", 280_000, "submit changes"),
    Story("NSI", "open", "Mobile home park heat pumps", "coast", 150_000, ""),
]
