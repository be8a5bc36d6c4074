"""The shop as a network of queues: the load on each station, and how long a lot takes, under any demand."""
