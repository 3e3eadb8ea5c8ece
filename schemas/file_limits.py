"""Sizes past which a file is refused. Each is far above any real log."""

MEGABYTE = 1024 * 1024

FILE_BYTES = 256 * MEGABYTE
UNPACKED_BYTES = 1024 * MEGABYTE
COLUMNS = 1_000
ROWS = 5_000_000
CELLS = 50_000_000
"""Rows times columns, of one sheet."""
JSON_VALUES = 20_000_000
LINE_BYTES = 4 * MEGABYTE
"""Of text with separators."""
CELL_CHARACTERS = 32_767
"""As much as a spreadsheet's cell holds."""
HEADER_SEARCH_ROWS = 100
