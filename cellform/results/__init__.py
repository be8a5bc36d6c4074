"""Result tables: their schemas, how they are built, stored, read back and printed."""

from cellform.results.history import Results, read_results

__all__ = ["Results", "read_results"]
