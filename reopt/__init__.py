"""Stage two: driving a plan while the real demands come to light."""
