"""How large an input may be."""

from cellform.errors import InputError

MAX_ROWS = 10_000_000
MAX_CELLS = 250_000_000
MAX_MACHINES = 1_000
MAX_PARTS = 100_000
MAX_COLUMNS = 100_100
MAX_FILE_BYTES = 2_000_000_000
MAX_WORKBOOK_BYTES = 1_000_000_000
MAX_SHEET_CELLS = 60_000_000
EXPORT_LESS = "Export fewer rows and columns, or one plant at a time."


def require_at_most(source: str, count: int, limit: int, what: str, remedy: str = EXPORT_LESS) -> None:
    """Refuse an input that is past a limit."""
    if count > limit:
        raise InputError(f"{source} has {count:,} {what}, and the limit is {limit:,}. {remedy}")
