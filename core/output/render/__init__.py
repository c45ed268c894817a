"""The compositor: from a Timeline to frames and sound. Knows no rule of any sport."""
