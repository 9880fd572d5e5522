"""The rules for reloading and reordering on the road, one to a module. `choice` has them by name."""
