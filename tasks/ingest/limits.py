"""The most that Kouro reads. Each lies well above a national feed, so passing one means the wrong file."""

MEGABYTE = 2**20
MAX_FILE_BYTES = 1024 * MEGABYTE
MAX_UNPACKED_BYTES = 4096 * MEGABYTE
MAX_ROWS = 50_000_000

# A CSV or Excel table holds one day of one railway, and is read cell by cell.
MAX_TABLE_BYTES = 256 * MEGABYTE
MAX_WORKBOOK_UNPACKED_BYTES = 512 * MEGABYTE
MAX_TABLE_ROWS = 3_000_000
MAX_TABLE_CELLS = 40_000_000
MAX_TOML_BYTES = 4 * MEGABYTE
