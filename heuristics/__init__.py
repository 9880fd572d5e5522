"""Searches for good plans: the paper's IGWO and the default hybrid search."""
