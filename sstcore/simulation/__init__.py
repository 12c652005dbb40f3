"""Simulated drifters whose true temperature is known."""
