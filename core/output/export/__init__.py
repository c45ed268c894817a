"""Points in formats that other programs read."""
