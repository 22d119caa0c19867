"""A zone or a street over the versions of a graph, and which of its changes are noise."""
