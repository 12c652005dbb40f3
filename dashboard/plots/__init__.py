"""Plots. They are built once and given new data; they know nothing of the state."""
