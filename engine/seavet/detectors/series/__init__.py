"""Detectors for a record in time."""
