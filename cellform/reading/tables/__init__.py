"""From a grid to a table: its header, its columns and their values."""
