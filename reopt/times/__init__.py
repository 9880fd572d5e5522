"""Uncertain driving and service times: drawn, driven, sampled for estimates, and fitted."""
