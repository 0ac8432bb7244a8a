"""From a file to its cells. The format is told by the content, since extensions lie."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.common.findings import InputError
from scenarios.common.source import Source
from scenarios.inputs import limits
from scenarios.inputs.cells import Cells, tidy
from scenarios.inputs.csv_text import without_guards
from scenarios.inputs.delimited import read_delimited
from scenarios.inputs.kept import from_kept_bytes
from scenarios.inputs.text import check_file, quoted

_SIGNATURES = {b"PK\x03\x04": "workbook", b"\xd0\xcf\x11\xe0": "workbook", b"PAR1": "parquet"}


def file_format(source: Source) -> str:
    """`workbook`, `parquet` or `text`."""
    check_file(source.file)
    with source.file.open("rb") as file:
        return _SIGNATURES.get(file.read(4), "text")


@from_kept_bytes
def read_cells(source: Source, fits: Callable[[Cells], bool] | None = None) -> Cells:
    """The raw grid of a table. Among several sheets, where none is named, `fits` tells the right one."""
    form = file_format(source)
    if form == "workbook":
        from scenarios.inputs.workbook import read_workbook

        return read_workbook(source, fits)
    if source.sheet is not None:
        raise InputError(f"{source.file.name}: it is not a workbook, so it has no sheet {quoted(source.sheet)}.")
    if form == "parquet":
        return _read_parquet(source)
    content = source.file.read_bytes()
    cells = read_delimited(content, source)
    return without_guards(cells) if b"'" in content else cells


@from_kept_bytes
def first_rows(source: Source, count: int = 10) -> list[list[str]]:
    """The first rows that are not empty, header included, without reading a large text or Parquet file."""
    form = file_format(source)
    if form == "parquet":
        cells = _read_parquet(source, count)
        return [list(cells.header or ()), *cells.top(count - 1)]
    if form == "workbook" or source.file.stat().st_size <= limits.LINE_BYTES:
        return read_cells(source).top(count)
    with source.file.open("rb") as file:
        return read_delimited(file.read(limits.LINE_BYTES), source, cut=True).top(count)


def _read_parquet(source: Source, rows: int | None = None) -> Cells:
    import pyarrow.parquet as pq

    place = source.file.name
    try:
        with pq.ParquetFile(source.file) as file:
            limits.check_shape(place, file.metadata.num_rows, file.metadata.num_columns)
            schema = file.schema_arrow
            start = next(file.iter_batches(rows), None) if rows else None
            columns = (start or file.read(use_threads=False)).columns
        for index, column in enumerate(columns):
            columns[index] = _simple(column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{place}: it is a damaged Parquet file ({quoted(error)}).") from error
    header = ["" if name.startswith("__index_level_") else name.strip() for name in schema.names]
    count = len(columns[0]) if columns else 0
    return Cells(
        place, "Parquet", np.arange(1, count + 1), columns, header, decimal=source.decimal
    ).without_empty_rows()


def _simple(column: pa.Array) -> pa.Array:
    """Numbers stay numbers, with null for NaN, and all else becomes text."""
    if pa.types.is_float64(column.type):
        missing = pc.is_nan(column)
        return pc.if_else(missing, None, column) if missing.true_count else column
    if pa.types.is_integer(column.type):
        return column
    if pa.types.is_nested(column.type) or pa.types.is_binary(column.type):
        return pa.repeat(f"({column.type})", len(column))
    text = tidy(pc.cast(column, pa.string()))
    # Through text, a 32-bit 0.1 becomes 0.1 rather than 0.10000000149.
    is_number = pa.types.is_floating(column.type) or pa.types.is_decimal(column.type)
    return _simple(pc.cast(text, pa.float64())) if is_number else text
