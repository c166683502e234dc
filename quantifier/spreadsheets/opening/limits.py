"""How large a file may be."""

MAX_BYTES = 25 * 2**20
MAX_ROWS = 250_000
MAX_UNPACKED_BYTES = 400 * 2**20
MAX_CELLS = 10_000_000
MAX_COLUMNS = 1000
MAX_NAMES = 100
HEADER_WITHIN_ROWS = 50

TOO_BIG = f"The file is larger than {MAX_BYTES // 2**20} MB. Split it into smaller files."
TOO_LONG = f"The file has more than {MAX_ROWS:,} rows. Split it into smaller files."
