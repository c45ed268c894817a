"""Cameras, skeletons, ballistics, the Field and the Timeline. Knows no sport."""
