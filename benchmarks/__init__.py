"""Measurements, each a module that prints a Markdown table. `python -m benchmarks --help` lists them."""
