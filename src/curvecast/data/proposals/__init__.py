"""Propose how to read a table. Nothing here reads it: `layout` does that, from the reading alone."""
