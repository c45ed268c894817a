"""What is stored: the catalogue, takes, clips, the shot table and venues."""
