"""What a cell's text means: a number, a date, a place or a device."""
