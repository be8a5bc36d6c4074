"""Proving bounds: a tree over layouts for small plants, and branch and price over whole cells for the rest."""
