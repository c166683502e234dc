"""Reading the files and the numbers that people type."""
