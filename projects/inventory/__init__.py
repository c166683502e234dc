"""A district's residential wood combustion inventories."""
