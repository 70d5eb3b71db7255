"""The climate page, with its own controls, plots and state."""
