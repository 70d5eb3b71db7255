"""Reviewing a whole station."""
