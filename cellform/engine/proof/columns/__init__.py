"""Column generation: duals for the master problem over whole cells, and the bound that they prove."""
