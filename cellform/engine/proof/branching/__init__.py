"""Branch and price: the root, the nodes below it, and the choice of what to branch on."""
