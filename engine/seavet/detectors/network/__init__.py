"""Detectors for many stations at one instant."""
