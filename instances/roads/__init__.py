"""Road distances and durations: labelled tables, and the answers of routing services."""
