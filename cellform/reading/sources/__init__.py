"""From files and databases to grids of cells."""
