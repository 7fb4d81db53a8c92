"""The parts: a module or folder for each role. Private: import them from `swarmkit`."""
