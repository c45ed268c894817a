"""New points from behavior and clips (Vid2Player section 7)."""
