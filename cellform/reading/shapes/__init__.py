"""The ways that routings are laid out. Each module turns one of them into one row per operation."""
