"""Bakes an avatar: fits the body to a player's mattes, and paints their own pixels onto it."""
