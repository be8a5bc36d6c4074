"""A lower bound on the cost, by Lagrangian relaxation over whole areas, and the enumeration that closes its gap."""
