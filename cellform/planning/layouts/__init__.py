"""One layout as its readers see it: its figures, and its cells with their names, stations and bottlenecks."""
