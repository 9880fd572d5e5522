"""A plan as the board draws it, the streets under it, and its downloads."""
