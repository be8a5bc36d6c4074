"""The geometry of each chart, for the page's templates, and the PNG pictures."""
