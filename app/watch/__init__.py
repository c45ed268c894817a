"""Serves the finished videos of a workspace to the user's own browser."""
