"""Readers of the data files that users bring, one module per format."""
