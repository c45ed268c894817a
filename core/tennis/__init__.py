"""The sport: court, camera, strokes, ball flight and the Point document."""
