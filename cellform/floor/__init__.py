"""A layout on the shop floor: each real machine in an area, each part's home, and what is measured on that."""
