"""The local fuel prices that an estimate may give for its co-benefits."""

from quantifier.methods.woodsmoke.tables import PRICES

PRICE_PLACES = 4
PRICE_FIELDS = {f"price_{fuel}": fuel for fuel in PRICES.entries}
"""Each fuel, by the name of its field in forms and in `Estimate`."""
