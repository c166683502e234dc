from decimal import Decimal
from uuid import uuid4

from factors.models import FactorSetVersion
from projects.inventory import editing
from projects.models import Inventory
from quantifier.methods.inventory import County

SURVEY = {
    "homes": 10_000,
    "wood_device_pct": 50,
    "fireplace_pct": 40,
    "stove_pct": 50,
    "pellet_pct": 10,
    "use_pct": 80,
    "stove_cords": 2,
}


def county(name, **changes):
    return County(name, {key: Decimal(value) for key, value in (SURVEY | changes).items()})


def make_inventory(user, *counties, name="Our survey", year=2024):
    new = Inventory(name=name, year=year, factor_set=FactorSetVersion.objects.named("inventory"))
    inventory = editing.create(user, new, uuid4())
    editing.put_counties(user, inventory, counties, "A test")
    return Inventory.objects.get(pk=inventory.pk)


def saved(inventory):
    return {each.name: each.values for each in Inventory.objects.get(pk=inventory.pk).counties}
