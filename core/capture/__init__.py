"""The way in: from video and data files to the library."""
