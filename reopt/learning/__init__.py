"""What a busy or slow morning says about the rest of the day."""
