"""Files in and out, the generator and the bundled examples."""
