"""The audit, and everything that holds one method against another."""
