"""Courts and charts drawn with terminal cells, for the command line and the UI alike."""
