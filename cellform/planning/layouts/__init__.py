"""One layout as the shop floor would see it: its cells, real machines, trips, steps and costs."""
