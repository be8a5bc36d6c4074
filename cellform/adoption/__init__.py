"""The files that `cellform adopt` edits. Whatever is replaced is first copied to a backup."""
