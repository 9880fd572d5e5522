"""Fleet tables: a row for each vehicle type, or for each vehicle."""
