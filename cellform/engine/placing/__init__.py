"""Placing machines in a hall: packing gives valid starts, and annealing improves them. Nothing here is a proof."""
