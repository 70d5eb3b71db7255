"""Detectors for a record beside its hindcast."""
