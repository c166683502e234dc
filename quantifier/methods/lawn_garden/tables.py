"""The tables of a lawn and garden factor set, which follow CARB's Tables 1 to 3."""

from functools import partial

from quantifier.methods.arithmetic import PERCENT
from quantifier.methods.factors import Address, FactorSet
from quantifier.methods.layout import Findings, Layout, Quantity, TableLayout

KINDS = {
    "walk-behind-mower": "walk-behind mowers",
    "standing-ride-mower": "standing-ride mowers",
    "ride-on-mower": "ride-on mowers",
    "chainsaw": "chainsaws",
    "leaf-blower": "leaf blowers and vacuums",
    "trimmer": "trimmers, edgers and brushcutters",
}
CATEGORY_PARTS = {
    f"{sector}-{kind}": (sector.title(), name)
    for sector in ("residential", "commercial")
    for kind, name in KINDS.items()
    if (sector, kind) != ("residential", "standing-ride-mower")
}
"""Each category's sector and kind of equipment, in words."""
CATEGORIES = {key: f"{sector} {name}" for key, (sector, name) in CATEGORY_PARTS.items()}
_EXHAUST = {"thc": "Total hydrocarbons", "nox": "NOx", "pm": "PM"}
_ByCategory = partial(TableLayout, row_heading="Category", fixed_rows=CATEGORIES)

EQUIPMENT = _ByCategory(
    "equipment",
    "Equipment",
    "The gasoline unit that is replaced. Its life is the longest project life allowed.",
    columns={
        "load_factor": Quantity("Load factor", "fraction", most=1),
        "life": Quantity("Life", "years", least=1, most=50),
        "horsepower": Quantity("Horsepower", "hp", most=1000),
        "activity": Quantity("Activity", "hours a year", most=8760),
    },
)
ZERO_HOUR = _ByCategory(
    "zero_hour",
    "Zero-hour emission factors",
    "Exhaust from a new engine.",
    columns={key: Quantity(f"{name} when new", "g/bhp-hr", most=10_000) for key, name in _EXHAUST.items()},
)
DETERIORATION = _ByCategory(
    "deterioration",
    "Deterioration rates",
    "How fast the exhaust worsens with each hour of use.",
    columns={key: Quantity(f"{name} deterioration", "g/bhp-hr²", most=100) for key, name in _EXHAUST.items()},
)
CONSTANTS = TableLayout(
    "constants",
    "Constants",
    "The discount rate changes from year to year, and affects only cost-effectiveness.",
    entries={
        "rog_fraction": Quantity("ROG in total hydrocarbons", "ratio", most=10),
        "grams_per_ton": Quantity("Weight of a ton", "grams", least=1),
        "pm_weight": Quantity("Weight given to PM", "times NOx or ROG", most=1000),
        "shortest_life": Quantity("Shortest project life", "years", least=1, most=50),
        "discount_rate": Quantity("Discount rate", PERCENT, most=100),
    },
)


def _review(draft: FactorSet, previous: FactorSet) -> Findings:
    findings = Findings()
    shortest = draft.get(Address(CONSTANTS.key, "shortest_life"))
    lives = {label: draft.get(Address(EQUIPMENT.key, key, "life")) for key, label in CATEGORIES.items()}
    for label, life in {"Shortest project life": shortest, **lives}.items():
        if life and life.value % 1:
            findings.problems.append(f"{label}: a life must be a whole number of years.")
        elif life and shortest and life.value < shortest.value:
            findings.problems.append(f"{label}: its life is under the shortest project life, so none could qualify.")
    return findings


LAYOUT = Layout((EQUIPMENT, ZERO_HOUR, DETERIORATION, CONSTANTS), _review, title="Zero-emission lawn and garden")
