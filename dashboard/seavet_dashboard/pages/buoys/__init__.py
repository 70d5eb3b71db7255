"""The buoys page, with its own controls, plots and state."""
