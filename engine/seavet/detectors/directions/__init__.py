"""Detectors for two instruments' directions."""
