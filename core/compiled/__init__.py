"""What every compiled kernel shares: the compiler's settings, the instance as arrays, random numbers."""
