"""Questions about play, real and simulated: summaries, realism, profiles and heat maps."""
