"""Velocity rules. x is a position, v its velocity, p its personal best and g its leader."""
