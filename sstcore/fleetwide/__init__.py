"""Work on every drifter of a fleet: fitting, summaries, models and validation."""
