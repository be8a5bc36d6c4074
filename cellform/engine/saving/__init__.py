"""The `saving` method: the viable layout whose trips over the horizon and project cost least, and a bound on that."""
