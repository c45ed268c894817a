"""What a player decides: stroke, speed, placement and recovery (Vid2Player section 6)."""
