"""The Learn tab's lesson: its words, and a live picture for each step."""
