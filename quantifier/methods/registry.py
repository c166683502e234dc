"""The methods that have factor sets. Listing one here gives it the factor pages and the editor."""

from quantifier.methods import (
    hearths,
    hearths_tables,
    inventory,
    inventory_tables,
    lawn_garden,
    lawn_garden_tables,
    woodsmoke,
    woodsmoke_review,
)
from quantifier.methods.layout import Layout

LAYOUTS: dict[str, Layout] = {
    woodsmoke.METHOD: woodsmoke_review.LAYOUT,
    lawn_garden.METHOD: lawn_garden_tables.LAYOUT,
    hearths.METHOD: hearths_tables.LAYOUT,
    inventory.METHOD: inventory_tables.LAYOUT,
}
