"""From a player's joints in one or two pictures to a skeleton in court space."""
