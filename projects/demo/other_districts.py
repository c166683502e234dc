"""More made-up projects, so that the demo's statewide picture has about twenty districts."""

from projects.demo.stories import Story

_DONE = "submit approve final:{} submit approve"
_UNDER_WAY = "submit approve report:{} submit approve"
_TWICE = "submit approve report:{} submit approve report:{} submit approve"
_THRICE = "submit approve report:{} submit approve report:{} submit approve final:{} submit approve"

# District, title, mix, funds and steps.
_PAST = (
    ("AMA", "Gold country stove exchange", "mountain", 160_000, _THRICE.format(30, 70, 94)),
    ("CAL", "Foothill clean heat vouchers", "mountain", 190_000, _DONE.format(99)),
    ("ED", "Tahoe and west slope change-outs", "mountain", 280_000, _THRICE.format(35, 66, 100)),
    ("NCU", "Redwood coast heat pumps", "coast", 330_000, _THRICE.format(25, 60, 91)),
    ("PLA", "Clean heat above the snow line", "mountain", 260_000, _DONE.format(96)),
    ("SLO", "North county fireplace retrofit", "coast", 200_000, _DONE.format(88)),
    ("TUO", "Highway 108 stove vouchers", "mountain", 170_000, _TWICE.format(22, 48)),
    ("YS", "Rural Yolo heat pumps", "valley", 180_000, _DONE.format(100)),
)
_CURRENT = (
    ("AMA", "Upcountry pellet stoves", "mountain", 140_000, _TWICE.format(36, 74)),
    ("ED", "Divide communities change-outs", "mountain", 290_000, _TWICE.format(28, 63)),
    ("FR", "Foothill Yuba clean heat", "valley", 175_000, _UNDER_WAY.format(31)),
    ("MEN", "Round Valley and coast vouchers", "coast", 220_000, _TWICE.format(34, 69)),
    ("MPA", "Midpines stove swap", "mountain", 125_000, _TWICE.format(8, 17)),
    ("NCU", "Trinity and Humboldt heat pumps", "coast", 360_000, _TWICE.format(30, 58)),
    ("SB", "Santa Ynez Valley heat pumps", "coast", 195_000, _TWICE.format(40, 81)),
    ("SHA", "Intermountain stove vouchers", "valley", 300_000, _TWICE.format(26, 55)),
    ("TEH", "Tehama and Glenn clean heat", "valley", 240_000, _TWICE.format(33, 66)),
    ("COL", "Stonyford stove vouchers", "valley", 125_000, "submit approve cancel"),
    ("LAS", "Honey Lake clean heat", "mountain", 130_000, _UNDER_WAY.format(20) + " close"),
)
_OPEN = (
    ("CAL", "Ebbetts Pass heat pumps", "mountain", 210_000, "submit approve"),
    ("PLA", "Foresthill stove vouchers", "mountain", 250_000, "submit approve"),
    ("SLO", "Coastal fireplace retrofit", "coast", 185_000, "submit approve"),
    ("FR", "Sutter Buttes heat pumps", "valley", 200_000, "submit offer"),
    ("MEN", "Anderson Valley vouchers", "coast", 140_000, "submit approve take_back"),
)

_ALSO_SERVES = {"TEH": ("GLE",)}
OTHER_STORIES = [
    Story(district, when, title, mix, funds, steps, _ALSO_SERVES.get(district, ()), has_vouchers=True)  # type: ignore[arg-type]
    for when, stories in (("past", _PAST), ("current", _CURRENT), ("open", _OPEN))
    for district, title, mix, funds, steps in stories
]
