"""The way out: from Timelines to video and glTF."""
