"""The Panel dashboard for sstcore. It holds state, views and plots, and no science."""
