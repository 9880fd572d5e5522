"""The problem under the rules for fleets, and its plans. The rules themselves are in `kernels.rules`."""
