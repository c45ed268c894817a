"""The terminal UI: one module for each screen. The first screen loads nothing heavy."""
