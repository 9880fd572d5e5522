"""Proofs and bounds under the rules for fleets."""
