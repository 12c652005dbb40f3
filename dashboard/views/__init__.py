"""Views: each reads the state and calls its methods."""
