"""Where the real demands of a day come from: drawn, or observed."""
