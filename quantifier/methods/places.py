"""Counties, air basins and air districts as the rows of a factor table. One name can be all three."""

import re

from quantifier.california import AIR_BASINS, COUNTY_CODES, DISTRICTS

COUNTY = "county"
BASIN = "air basin"
DISTRICT = "air district"

_MARKS = {
    BASIN: re.compile(r"(.+)-(?:air-basin|ab)|(.+)(?<!great)-basin"),
    DISTRICT: re.compile(
        r"(.+?)(?:-county|-unified)*(?:-(?:apcd|aqmd|air-resources-district|air-district|district"
        r"|air-pollution-control-district|air-quality-management-district))+"
    ),
    COUNTY: re.compile(r"(.+?)(?:-county)+"),
}


def slug(text: str) -> str:
    return "-".join(re.findall(r"[^\W_]+", text.casefold()))


def _kind_and_name(key: str) -> tuple[str | None, str]:
    for kind, mark in _MARKS.items():
        if match := mark.fullmatch(key):
            return kind, _bare(next(filter(None, match.groups())))
    return None, _bare(key)


def _bare(name: str) -> str:
    """The Handbook writes both "Valleys" and "Valley"."""
    return name.removesuffix("-air-basin").removesuffix("-county").removesuffix("-unified").replace("valleys", "valley")


BY_KIND = {
    COUNTY: {slug(f"{name} county"): f"{name} County" for name in COUNTY_CODES},
    BASIN: {slug(f"{name} air basin"): f"{name} air basin" for name in AIR_BASINS},
    DISTRICT: {slug(name): name for name in sorted(name for name, _ in DISTRICTS.values())},
}
PLACES = {key: label for places in BY_KIND.values() for key, label in places.items()}
_NAMED = {_kind_and_name(key): key for key in PLACES}


def place_label(key: str) -> str:
    """A place that an admin added is labeled from its key."""
    return PLACES.get(key) or key.replace("-", " ").title()


def find_place(text: str) -> str:
    """A known place's key, or else the text as a key. Raises ValueError if it could be two places."""
    kind, name = _kind_and_name(slug(text))
    kinds = [kind] if kind else list(BY_KIND)
    found = [_NAMED[each, name] for each in kinds if (each, name) in _NAMED]
    if len(found) > 1 and found[0] not in BY_KIND[COUNTY]:  # a county's bare name means the county
        raise ValueError(f"This could be {' or '.join(f'“{PLACES[key]}”' for key in found)}. Write it as one of those.")
    return found[0] if found else slug(text)
