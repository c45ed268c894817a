"""Finds the hits of footage that has no labels."""
