"""The sport: court, strokes, ball flight, scoring and the Point document."""
