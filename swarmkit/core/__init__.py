"""Protocols, state and the problem. Private: import these names from `swarmkit`."""
