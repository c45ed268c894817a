"""Where the cameras stand, and how they follow the play."""
