"""The loop, its runs, evaluation and checkpoints. Private: import these names from `swarmkit`."""
