"""Closing a gap by enumerating the columns, and then the layouts, whose reduced cost is within it."""
