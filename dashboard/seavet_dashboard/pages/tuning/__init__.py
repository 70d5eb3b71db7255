"""The tuning page, with its own controls, plots and state."""
