"""Plots that follow the session, and that several pages show."""
