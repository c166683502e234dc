"""The heating devices that a change-out removes and installs."""

from dataclasses import dataclass

OLD_DEVICES = {"fireplace": "Fireplace", "uncertified": "Uncertified stove or insert"}

# Naming a device does not make it eligible: only a factor set does.
NEW_DEVICES = {
    "non-catalytic": "Non-catalytic stove or insert",
    "hybrid": "Hybrid stove or insert",
    "catalytic": "Catalytic stove or insert",
    "pellet": "Pellet stove or insert",
    "heat-pump": "Heat pump",
    "heat-pump-retained": "Heat pump, old device retained",
    "electric": "Electric stove",
    "propane": "Propane stove",
    "natural-gas": "Natural gas stove",
}


def device_label(device: str) -> str:
    """A device that an admin added is labeled from its key."""
    return OLD_DEVICES.get(device) or NEW_DEVICES.get(device) or device.replace("-", " ").capitalize()


@dataclass(frozen=True)
class ChangeOutType:
    old_device: str
    new_device: str

    def __str__(self) -> str:
        return f"{self.old_label} to {self.new_label.lower()}".replace(" or insert", "")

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
