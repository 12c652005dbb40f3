"""What a plot of a fit shows, whichever library draws it."""
