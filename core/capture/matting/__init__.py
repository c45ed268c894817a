"""Cuts each sprite again, with the fitted body as the prior and the racket followed over time."""
