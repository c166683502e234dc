"""The heating devices that a change-out removes and installs."""

from dataclasses import dataclass

_OLD_NAMES = {"fireplace": "Fireplace", "uncertified": "Uncertified stove"}

_NEW_NAMES = {
    "non-catalytic": "Non-catalytic stove",
    "hybrid": "Hybrid stove",
    "catalytic": "Catalytic stove",
    "pellet": "Pellet stove",
    "heat-pump": "Heat pump",
    "heat-pump-retained": "Heat pump, old device retained",
    "electric": "Electric stove",
    "propane": "Propane stove",
    "natural-gas": "Natural gas stove",
}
_MAY_BE_AN_INSERT = ("uncertified", "non-catalytic", "hybrid", "catalytic", "pellet")


def device_name(device: str) -> str:
    """A device's short name. One that an admin added is named from its key."""
    return _OLD_NAMES.get(device) or _NEW_NAMES.get(device) or device.replace("-", " ").capitalize()


def device_label(device: str) -> str:
    """A device's name as a choice, which says if it may be an insert."""
    return f"{device_name(device)} or insert" if device in _MAY_BE_AN_INSERT else device_name(device)


OLD_DEVICES = {device: device_label(device) for device in _OLD_NAMES}
NEW_DEVICES = {device: device_label(device) for device in _NEW_NAMES}


@dataclass(frozen=True)
class ChangeOutType:
    old_device: str
    new_device: str

    def __str__(self) -> str:
        return f"{device_name(self.old_device)} to {device_name(self.new_device).lower()}"

    @classmethod
    def from_key(cls, key: str) -> "ChangeOutType":
        old_device, _, new_device = key.partition("/")
        return cls(old_device, new_device)

    @property
    def key(self) -> str:
        """This type's row in a factor table."""
        return f"{self.old_device}/{self.new_device}"

    @property
    def old_label(self) -> str:
        return device_label(self.old_device)

    @property
    def new_label(self) -> str:
        return device_label(self.new_device)
