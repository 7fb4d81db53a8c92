"""Archives: which solutions are kept. A `capacity` of None means the swarm's size."""
