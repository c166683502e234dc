"""From the bytes of a file to the rows of its table."""
