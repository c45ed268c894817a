"""Points to pictures (Vid2Player section 8.1)."""
