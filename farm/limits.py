"""Sizes of requests. This module imports nothing, so that a request beyond them is refused at
once."""

MAX_SIMULATED_POINTS = 100_000
MAX_RENDERED_POINTS = 2_000
MAX_BATCH_JOBS = 500
MAX_TRAINING_STEPS = 1_000_000
MAX_PRIORITY = 1000
"""A job's priority lies between minus this and this."""
BULK_POINTS = 20
"""From this many points on, Ray saves more time than it takes to start, and is the default."""
FIRST_NODE_PORT, PORTS_PER_NODE = 20_000, 1_000
"""A cluster's node listens on one block of ports, below those that Linux hands out at random."""
