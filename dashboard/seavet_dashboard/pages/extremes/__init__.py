"""The extremes page, with its own controls, plots and state."""
