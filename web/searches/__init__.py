"""The queue of searches, each of which runs in a process of its own."""
