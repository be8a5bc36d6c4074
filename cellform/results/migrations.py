"""Tables of earlier formats, brought up to the present one as they are read. Stored files are never rewritten."""

import pyarrow as pa

from cellform.results.schemas import ADDED_IN, FORMAT_VERSION


def upgraded(table: pa.Table, schema: pa.Schema, version: int) -> pa.Table:
    """The table with the columns that came after it, as nulls. The present format may gain columns too."""
    for field in schema:
        if ADDED_IN[field.name] > min(version, FORMAT_VERSION - 1) and field.name not in table.column_names:
            table = table.append_column(field, pa.nulls(len(table), field.type))
    return table
