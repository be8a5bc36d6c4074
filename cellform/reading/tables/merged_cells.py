"""Values that are given once, at the top of a block of rows, as merged cells leave them."""

import numpy as np
import pandas as pd

from cellform.reading.sources.grid import counted
from cellform.reading.tables.table import Table


def filled_down(table: Table, position: int, within: tuple[pd.Categorical, ...] = ()) -> pd.Categorical:
    """The column with each blank taken from above, if it is written in blocks.

    Where names are repeated from row to row, a blank is an omission, and it stays blank to be reported. A few repeats
    are allowed, as after a page break, and any number of them where blanks are plainly the custom.
    """
    column = table.text(position)
    given = column.codes >= 0
    if given.all():
        return column
    keys = pd.DataFrame(dict(enumerate(each.codes for each in (column, *within))))
    adjacent = (keys.diff().eq(0).all(axis=1) & given).any()
    if keys[given].duplicated().sum() > (~given).sum() / 10 and (adjacent or given.mean() > 2 / 3):
        return column
    blanks = f'"{table.headers[position]}" is blank on {counted((~given).sum(), "row")}'
    table.remarks.notes.append(f"{table.source}: {blanks}, and is taken from the row above.")
    return column[np.maximum.accumulate(np.where(given, np.arange(len(given)), 0))]
