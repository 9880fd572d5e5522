"""Live advice on the day itself."""
