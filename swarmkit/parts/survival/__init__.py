"""Survivals: which of too many solutions go on."""
