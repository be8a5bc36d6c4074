"""From bare routings to a first plant.toml: what `cellform init` guesses, and why."""
