"""Offsets and drifts of weeks to years between a series and its reference."""
