"""The equations: pure functions on Decimal."""
