"""The interfaces. They hold no tennis logic."""
