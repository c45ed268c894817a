"""Footage and its shots file in, library out."""
