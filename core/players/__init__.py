"""How players decide and how they move."""
