"""Actions found in a player's motion, and the graph that strings them together."""
