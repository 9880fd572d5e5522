"""Distributions from past days: triangles from orders, and noise from real times."""
