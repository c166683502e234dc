"""The limits and choices of a voucher's fields."""

from decimal import Decimal

from quantifier.methods.layout import Quantity

LONGEST_ID = 40
LONGEST_MODEL = 200
LONGEST_NAME = 120
MOST_DOLLARS = 1_000_000
MOST_UNITS = 1000
EMISSION_RATE = Quantity("Certified g/hr", "g/hr", most=100)
RATE_PLACES = 3
USUAL_G_PER_HR = Decimal(2)
"""The highest certified rate that a new round allows."""
FORMS = {"stove": "Freestanding", "insert": "Insert"}

YES = "yes"
NO = "no"
YES_OR_NO = {YES: "Yes", NO: "No"}
