"""The queue of searches, and the processes in which they run."""
