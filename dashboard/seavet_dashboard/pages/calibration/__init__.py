"""The calibration page, with its own controls, plots and state."""
