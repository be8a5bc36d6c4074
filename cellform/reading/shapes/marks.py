"""What may stand in a cell of an incidence matrix."""

import re

YES = re.compile(r"[x×✓✔☑●•*yхχ]|yes|true", re.I)
NO = re.compile(r"|0+([.,]0+)?|[-–—.·]|no?|false|nan|null", re.I)
NUMBERS = re.compile(r"\d+(\.\d+)?( ?[,;/&+ ] ?\d+)*")


def is_mark(text: str) -> bool:
    """Whether a matrix cell could hold this."""
    return bool(NO.fullmatch(text) or YES.fullmatch(text) or NUMBERS.fullmatch(text))
