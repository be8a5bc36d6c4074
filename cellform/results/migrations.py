"""Tables of earlier formats, brought up to the present one as they are read. Stored files are never rewritten."""

import pyarrow as pa

from cellform.results.schemas import ADDED_IN_FORMAT_2


def upgraded(table: pa.Table, schema: pa.Schema, version: int) -> pa.Table:
    """The table with the columns that later formats added. What its own format did not know is null."""
    for field in schema:
        if version < 2 and field.name in ADDED_IN_FORMAT_2 and field.name not in table.column_names:
            table = table.append_column(field, pa.nulls(len(table), field.type))
    return table
