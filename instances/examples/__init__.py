"""Made-up instances that ship with the package."""
