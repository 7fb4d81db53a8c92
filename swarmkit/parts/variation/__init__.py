"""New points without a flight: mating, crossover and mutation."""
