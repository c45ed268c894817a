"""What a broadcast lays over its pictures, and the cards between them."""
