"""The drivers' links, and what a driver sees and enters."""
