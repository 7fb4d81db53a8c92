"""A component toolkit for particle swarm optimisation."""
