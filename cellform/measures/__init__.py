"""The arithmetic under plants and designs, which imports neither: incidence, capacity, moves and money."""
