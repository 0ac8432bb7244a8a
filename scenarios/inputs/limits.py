"""The largest inputs that are read. Each is checked before the memory is taken."""

from scenarios.common.findings import InputError

MEGABYTE = 2**20

CASE_BYTES = 2 * MEGABYTE
FILE_BYTES = 2048 * MEGABYTE
UNPACKED_WORKBOOK_BYTES = 1024 * MEGABYTE
LINE_BYTES = 1 * MEGABYTE
ROWS = 20_000_000
COLUMNS = 16_384
CELLS = 300_000_000
WORKBOOK_CELLS = 30_000_000


def check_size(place: str, what: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"{place}: {what} is {size / MEGABYTE:,.0f} MB, past the limit of {limit // MEGABYTE:,} MB.")


def check_shape(place: str, rows: int, columns: int, cell_limit: int = CELLS) -> None:
    for count, limit, what in (
        (rows, ROWS, "rows"),
        (columns, COLUMNS, "columns"),
        (rows * columns, cell_limit, "cells"),
    ):
        if count > limit:
            raise InputError(f"{place}: it has {count:,} {what}, past the limit of {limit:,}.")
