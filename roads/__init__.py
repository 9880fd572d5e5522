"""Road distances and durations, from labelled tables, the answers of routing services, and maps."""
