"""The usual wordings for heating devices. Only a listed wording matches: nothing is guessed."""

from collections.abc import Collection, Mapping
from functools import lru_cache

from quantifier.spreadsheets.opening.sheet import words

# Words that do not tell one device from another.
_FILLER = frozenset({"wood", "stove", "stoves", "woodstove", "insert", "inserts", "or", "home", "heating", "burning"})

_CERTIFIED = frozenset({"", "certified", "epa", "epacertified", "new", "newcertified"})

_OLD_WORDINGS = {
    "fireplace": ("fireplaces", "open hearth", "open hearth fireplace", "open fireplace", "masonry fireplace"),
    "uncertified": ("non-certified", "non-EPA", "non-EPA certified", "pre-EPA", "uncertified fireplace insert"),
}
_NEW_WORDINGS = {
    "non-catalytic": ("non-cat", "certified non-catalytic", "EPA certified non-catalytic"),
    "hybrid": ("certified hybrid", "EPA certified hybrid"),
    "catalytic": ("cat", "certified catalytic", "EPA certified catalytic"),
    "pellet": ("pellets", "certified pellet", "EPA certified pellet"),
    "heat-pump": (
        "electric heat pump",
        "ductless heat pump",
        "mini-split",
        "mini-split heat pump",
        "ductless mini-split",
        "ductless mini-split heat pump",
    ),
    "heat-pump-retained": ("heat pump, old device retained", "heat pump, old stove retained"),
    "electric": ("electric heater", "electric resistance"),
    "propane": ("LPG",),
}


def old_device(text: str, devices: Collection[str]) -> str | None:
    # A "fireplace insert" is an insert, whose factors are not a fireplace's.
    device = _match(text, devices, _OLD_WORDINGS)
    is_insert = any(word.startswith(("insert", "stove", "woodstove")) for word in words(text))
    return None if device == "fireplace" and is_insert else device


def new_device(text: str, devices: Collection[str]) -> str | None:
    return _match(text, devices, _NEW_WORDINGS)


def names_no_kind(text: str) -> bool:
    """As "wood stove" and "EPA certified insert" do not."""
    return bool(words(text)) and _essence(text) in _CERTIFIED


def _match(text: str, devices: Collection[str], wordings: Mapping[str, tuple[str, ...]]) -> str | None:
    # An admin's own device, such as "pellet-insert", matches by its exact name before any word is set aside.
    if (exact := "-".join(words(text))) in devices:
        return exact
    typed = _essence(text)
    matches = {device for device in devices if typed in map(_essence, (device, *wordings.get(device, ())))}
    return matches.pop() if typed and len(matches) == 1 else None


@lru_cache(maxsize=1024)
def _essence(text: str) -> str:
    return "".join(word for word in words(text) if word not in _FILLER)
