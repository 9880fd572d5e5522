"""Finds postal addresses in a map file, with no service and no network."""

from .finding import address_text, find_addresses
from .matches import Candidate, Match

__all__ = ["Candidate", "Match", "address_text", "find_addresses"]
