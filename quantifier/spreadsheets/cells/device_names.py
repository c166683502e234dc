"""The wordings for heating devices. Each word must say something known: nothing is guessed."""

import re
from collections.abc import Collection
from functools import lru_cache

from quantifier.spreadsheets.opening.wording import stems, words

_DEVICE = r"(device|stove|insert|fireplace|unit)"
# What a run of words says, tried in this order.
_MEANINGS = {
    "retained": rf"(with )?(old )?({_DEVICE} )?(retained|kept)"
    r"( (for|as) (emergency|backup)( heat(ing)?)?( need| use)?)?",
    "removed": rf"(with )?old ({_DEVICE} )?removed",
    "uncertified": r"(epa )?(un|non|not) ?(epa ?)?cert(ified)?( epa)?|(non|pre|not) ?epa( approved)?"
    r"|pre ?((19)?(8[0-9]|90)|phase (i|1))",
    "conventional": r"conventional|conv|traditional",
    "certified": r"epa ?(certified)?|cert(ified)?|(phase|step) (ii|2)|2020|nsps",
    "non-catalytic": r"non ?cat(alytic)?",
    "catalytic": r"cat(alytic|alyst)?",
    "hybrid": r"hybrid",
    "pellet": r"pellet",
    "heat-pump": r"heat ?pump|mini ?split|ductless",
    "electric": r"electric( resistance)?",
    "propane": r"(propane|lpg|lp)( gas)?",
    "natural-gas": r"natural ?gas",
    "fireplace": r"fire ?place|open( hearth)?|masonry",
    "enclosed": r"(wood ?|cordwood )?(stove|insert)|free ?standing",
    "": r"(cord)?wood(burning)?|burning|or|home|heating|heater|new|old|device|appliance|unit",
}
_PHRASE = re.compile("|".join(f"(?P<m{n}>{each}) " for n, each in enumerate(_MEANINGS.values())) + r"|(?P<other>\S+) ")

_OLD = {
    "fireplace": ("fireplace", "conventional fireplace"),
    "uncertified": ("uncertified", "conventional", "conventional uncertified"),
}
_NEW = {
    # The method has one line for "non-catalytic or hybrid", with the factors of the first.
    "non-catalytic": ("hybrid non-catalytic",),
    "hybrid": ("catalytic hybrid",),
    "heat-pump": ("electric heat-pump", "heat-pump removed", "electric heat-pump removed"),
    "heat-pump-retained": ("electric heat-pump retained",),
}


@lru_cache(maxsize=1024)
def _said(text: str) -> frozenset[str]:
    names = list(_MEANINGS)
    phrases = _PHRASE.finditer(" ".join(stems(text)) + " ")
    said = {each["other"] or names[int(str(each.lastgroup)[1:])] for each in phrases}
    # A "fireplace insert" is an insert, whose factors are not a fireplace's.
    return frozenset(said - {"", "enclosed", *(["fireplace"] if "enclosed" in said else [])})


def old_device(text: str, devices: Collection[str]) -> str | None:
    said = _said(text)
    # No uncertified stove has a catalyst, so to say so adds nothing.
    is_uncertified = not said.isdisjoint({"uncertified", "conventional"})
    return _match(text, said - {"non-catalytic"} if is_uncertified else said, devices, _OLD)


def new_device(text: str, devices: Collection[str]) -> str | None:
    return _match(text, _said(text) - {"certified"}, devices, _NEW)


def names_no_kind(text: str) -> bool:
    """Whether a wording leaves the kind of stove unsaid, as "wood stove" and "EPA certified insert" do."""
    return bool(words(text)) and _said(text) <= {"certified"}


def _match(text: str, said: frozenset[str], devices: Collection[str], more: dict[str, tuple[str, ...]]) -> str | None:
    # An admin's own device, such as "pellet-insert", matches by its exact name before any word is set aside.
    if (exact := "-".join(words(text))) in devices:
        return exact
    matches = {device for device in devices if said in map(_said, (device, *more.get(device, ())))}
    return matches.pop() if said and len(matches) == 1 else None
