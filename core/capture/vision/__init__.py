"""What the pictures show: court, camera, players, mattes and the empty venue."""
