"""Sharing out open orders among the vehicles, from where they are now."""
