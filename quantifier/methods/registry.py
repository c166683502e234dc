"""The methods that have factor sets. Listing one here gives it the factor pages and the editor."""

from quantifier.methods import hearths, inventory, lawn_garden, woodsmoke
from quantifier.methods.hearths import tables as hearths_tables
from quantifier.methods.inventory import tables as inventory_tables
from quantifier.methods.lawn_garden import tables as lawn_garden_tables
from quantifier.methods.layout import Layout
from quantifier.methods.woodsmoke import review as woodsmoke_review

LAYOUTS: dict[str, Layout] = {
    woodsmoke.METHOD: woodsmoke_review.LAYOUT,
    lawn_garden.METHOD: lawn_garden_tables.LAYOUT,
    hearths.METHOD: hearths_tables.LAYOUT,
    inventory.METHOD: inventory_tables.LAYOUT,
}
