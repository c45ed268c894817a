"""Directed coverage: what is shown of a point, from where, and what moves around it."""
