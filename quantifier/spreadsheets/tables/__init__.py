"""Each kind of file: its columns, how it is read, and how it is written."""
