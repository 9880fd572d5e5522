"""Demands and times as random things: drawing them, fitting them, learning from a day, and expected costs."""
