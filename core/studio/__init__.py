"""Stand-ins for players without footage, and the stadiums that are drawn for them."""
