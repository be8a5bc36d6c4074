"""Values that are given once, at the top of a block of rows, as merged cells leave them."""

import numpy as np
import pandas as pd

from cellform.reading.grid import counted
from cellform.reading.table import Table


def filled_down(table: Table, position: int, within: tuple[pd.Categorical, ...] = ()) -> pd.Categorical:
    """The column with each blank taken from above, if it is written in blocks.

    Where names are repeated from row to row, a blank is an omission, and it stays blank to be reported. A few repeats
    are allowed, since printed reports restate the name after a page break.
    """
    column = table.text(position)
    given = column.codes >= 0
    if given.all():
        return column
    repeats = pd.DataFrame(dict(enumerate(each.codes[given] for each in (column, *within)))).duplicated().sum()
    if repeats > (~given).sum() / 10:
        return column
    blanks = f'"{table.headers[position]}" is blank on {counted((~given).sum(), "row")}'
    table.remarks.notes.append(f"{table.source}: {blanks}, and is taken from the row above.")
    return column[np.maximum.accumulate(np.where(given, np.arange(len(given)), 0))]
