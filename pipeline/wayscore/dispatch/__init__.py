"""Fleets and workers on the scored graph: ridesharing, taxi assignment, tasks and jobs."""
