"""Files, tables, settings, progress, video and training. Knows no sport."""
