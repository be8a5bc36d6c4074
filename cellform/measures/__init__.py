"""What designs are counted in: incidence, copies, moves, capacity and money."""
