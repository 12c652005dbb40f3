"""One folder for each tab, with its own state, view and plots. No tab imports another."""
