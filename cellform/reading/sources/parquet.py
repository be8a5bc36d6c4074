"""Parquet files."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from cellform.errors import InputError
from cellform.reading.sources import sizes
from cellform.reading.sources.grid import Grid, cell_text

MAGIC = b"PAR1"


def read_parquet(data: bytes, source: str) -> Grid:
    """The column names as row 0, and the records below them. A list of machines becomes a route in one cell."""
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        sizes.require_at_most(source, file.metadata.num_rows, sizes.MAX_ROWS, "rows")
        sizes.require_at_most(source, file.metadata.num_rows * file.metadata.num_columns, sizes.MAX_CELLS, "cells")
        sizes.require_at_most(source, file.metadata.num_columns, sizes.MAX_COLUMNS, "columns")
        table = file.read()
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{source} is a damaged Parquet file ({error}). Export it again.") from None
    cells = np.empty((table.num_rows + 1, table.num_columns), dtype=object)
    cells[0] = table.column_names
    for position, column in enumerate(table.columns):
        cells[1:, position] = _values(column)
    return Grid(source, cells, first_row=0)


def _values(column: pa.ChunkedArray) -> np.ndarray:
    if pa.types.is_nested(column.type):
        values = column.to_pylist()
        return np.array(
            [" > ".join(map(cell_text, v)) if isinstance(v, list) else cell_text(v) for v in values], object
        )
    if pa.types.is_float32(column.type):  # by way of text, so that 0.1 does not become 0.10000000149
        column = column.cast(pa.string()).cast(pa.float64())
    encoded = column.combine_chunks().dictionary_encode()
    distinct = np.array([*encoded.dictionary.to_pylist(), None], dtype=object)
    return distinct[encoded.indices.cast(pa.int64()).fill_null(-1).to_numpy()]
