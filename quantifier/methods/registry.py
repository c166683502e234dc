"""The methods that have factor sets. Listing one here gives it the factor pages and the editor."""

from quantifier.methods import woodsmoke, woodsmoke_review
from quantifier.methods.layout import Layout

LAYOUTS: dict[str, Layout] = {woodsmoke.METHOD: woodsmoke_review.LAYOUT}
