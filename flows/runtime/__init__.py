"""What the flows run on: the pool of workers, threads, signals and the Prefect server."""
