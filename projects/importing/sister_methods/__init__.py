"""The three steps, for a calculator's entries and for an inventory's counties, baseline and forecast."""
