"""Actions found in a player's motion, and the motion graph that joins them."""
